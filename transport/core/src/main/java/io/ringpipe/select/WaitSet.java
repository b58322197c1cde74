package io.ringpipe.select;

import io.ringpipe.Channel;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Waiting;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import java.util.concurrent.TimeUnit;

/**
 * Lets one thread sleep on many receivers of any kind. It serves them in rounds, in which each that
 * has something to do gets one turn, so a busy channel cannot starve a quiet one. Serving and
 * waiting allocate nothing. A service's {@link Server} can join too, and what is said here of
 * receivers then holds for it.
 *
 * <p>A set and its receivers belong to one thread at a time, and a turn may add and remove
 * receivers. Closing the set, or a receiver, is safe from any thread. A set is not for users to
 * implement: later releases may add methods.
 *
 * <p>A receiver leaves the set when it is closed. It also leaves, still open, when the set throws
 * {@link ChannelRemovedException} for it, or gives up on its peers as {@link
 * Channel#failOnPeerLoss} asks. Whatever a turn throws is passed on: that receiver stays, and the
 * next round starts behind it.
 *
 * <p>If a pipe's reader fails on peer loss, a blocking call also throws {@link
 * io.ringpipe.PeerLostException} at the mark of a broken stream, unless the turn has looked at the
 * stream's state there. That reader stays in the set, for the next stream.
 *
 * <p>The set sleeps in the kernel on up to 128 receivers. It polls instead, every 1 ms and after a
 * quiet spell every 10 ms, with more than that, before Linux 5.16, on a virtual thread, and where
 * an end uses the portable back end.
 */
public interface WaitSet extends AutoCloseable {
  /** What to do with a receiver that has a message or a stream mark. */
  @FunctionalInterface
  interface Turn {
    /** Polls the receiver, without blocking, for up to {@code limit} messages. Returns how many. */
    int serve(int limit);
  }

  /** Creates an empty set that spins briefly and then sleeps. */
  static WaitSet create() {
    return create(Waiting.SPIN_THEN_SLEEP);
  }

  /** Creates an empty set that waits in this way, whatever its receivers' own settings are. */
  static WaitSet create(Waiting waiting) {
    return new RoundRobin(waiting);
  }

  /**
   * Adds a receiver, whose turn is a {@link Receiver#poll} with this handler.
   *
   * @throws IllegalArgumentException if it is in the set already
   */
  void add(Receiver receiver, MessageHandler handler);

  /**
   * Adds a receiver with a turn of its own, such as a controlled poll, or a poll and then a look at
   * a pipe's stream state.
   *
   * @throws IllegalArgumentException if it is in the set already
   */
  void add(Receiver receiver, Turn turn);

  /**
   * Adds a server, whose turn is a {@link Server#poll} with this handler.
   *
   * @throws IllegalArgumentException if it is in the set already
   */
  void add(Server server, RequestHandler handler);

  /** Takes a receiver out and leaves it open. Returns false if it was not in the set. */
  boolean remove(Receiver receiver);

  /** Takes a server out and leaves it open. Returns false if it was not in the set. */
  boolean remove(Server server);

  /** Tells whether a receiver is in the set. After a failure, this shows which one has left. */
  boolean contains(Receiver receiver);

  /** Tells whether a server is in the set. */
  boolean contains(Server server);

  /** Tells whether the set has no receiver and no server. */
  boolean isEmpty();

  /** Serves one round, of up to {@code limit} messages a turn, and returns their total. */
  int poll(int limit);

  /**
   * Waits until a receiver has something to do, then acts as {@link #poll}. Returns 0 if that was
   * no message (such as a stream mark, a journal's roll to its next file, or a message that another
   * consumer took first), if a closed receiver has left, and at once if the set is empty.
   */
  int receive(int limit) throws InterruptedException;

  /** Like {@link #receive(int)}, but also returns 0 if nothing comes in time. */
  int receive(int limit, long timeout, TimeUnit unit) throws InterruptedException;

  /**
   * Makes calls to serve or add, blocked or later, throw {@link EndClosedException}. The receivers
   * stay open.
   */
  @Override
  void close();
}
