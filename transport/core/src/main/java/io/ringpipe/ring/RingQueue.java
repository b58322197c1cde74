package io.ringpipe.ring;

import io.ringpipe.EndClosedException;
import java.util.concurrent.BlockingQueue;

/**
 * A ring seen as a blocking queue of values, shared with every process that opens the ring.
 *
 * <p>Delivery is <b>at most once</b>. A value that was put survives the death of any process until
 * it is taken, and goes to one taker, in order per putting thread. Taking consumes it, so it is
 * lost if the taker dies before it has done its work. For at least once, do the work in a {@link
 * RingConsumer}'s handler. A message that the codec refuses is consumed too, and comes as an {@link
 * UndecodableMessageException}.
 *
 * <p>Any number of threads may share a queue. It takes one seat at its first put and one at its
 * first take, and keeps its file from being removed until it is closed. The methods that would look
 * inside the ring ({@code peek}, {@code iterator}, {@code contains}, {@code toArray}, {@code
 * remove(Object)} and those built on them) throw {@link UnsupportedOperationException}. Sizes are
 * those of {@link RingEnd#size} and {@link RingEnd#remainingCapacity}. A queue is not for users to
 * implement: later releases may add methods.
 *
 * @param <T> the type of the values
 */
public interface RingQueue<T> extends BlockingQueue<T>, AutoCloseable {
  /** Closes the ends. Calls that are blocked or come later throw {@link EndClosedException}. */
  @Override
  void close();
}
