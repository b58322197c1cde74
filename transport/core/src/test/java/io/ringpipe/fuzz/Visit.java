package io.ringpipe.fuzz;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.Receiver;
import io.ringpipe.RingpipeException;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.board.ValueHandler;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.inspect.Status;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingEnd;
import io.ringpipe.service.Client;
import io.ringpipe.service.ReplyHandler;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Inspects and uses a file through calls that never block. Each may succeed, or throw one of
 * Ringpipe's exceptions that names the file; the visit goes on either way.
 */
final class Visit {
  private static final int ROUNDS = 3;
  private static final int SENDS_PER_ROUND = 12;

  private final Path path;
  private final List<RingpipeException> refusals = new ArrayList<>();

  private Visit(Path path) {
    this.path = path;
  }

  /** Returns the exceptions that were met. The style picks among the ways to open and poll. */
  static List<RingpipeException> pay(Specimen specimen, Path path, int style) {
    Visit visit = new Visit(path);
    visit.attempt(() -> Status.at(path));
    switch (specimen) {
      case PIPE -> visit.useChannel(Pipe.at(path), style);
      case RING, RING_IN_ORDER, RING_SINGLE_PRODUCER, RING_LEASED ->
          visit.useChannel(Ring.at(path), style);
      case BROADCAST -> visit.useChannel(broadcast(path, style), style);
      case BOARD -> visit.useBoard(Board.at(path));
      case MUTEX -> visit.useLock(SharedMutex.at(path)::open);
      case SPIN_LOCK -> visit.useLock(SharedSpinLock.at(path)::open);
      case COUNTER -> visit.useCounter();
      case SERVICE -> visit.useService(Service.at(path).retries(style >> 2 & 1), style);
    }
    visit.attempt(() -> Status.at(path));
    return visit.refusals;
  }

  private static Broadcast broadcast(Path path, int style) {
    Broadcast broadcast = Broadcast.at(path).lossy((style & 4) != 0);
    return switch (style >> 3 & 3) {
      case 0 -> broadcast.startAtOldest();
      case 1 -> broadcast;
      case 2 -> broadcast.startAt(3);
      default -> broadcast.startAt(47);
    };
  }

  private void useChannel(Channel<?> channel, int style) {
    try (Receiver receiver = attempt(channel::receiver);
        Sender sender = attempt(channel::sender)) {
      for (int turn = style & 1; turn <= 2 * ROUNDS; turn++) {
        if (turn % 2 == 0 && receiver != null) {
          receive(receiver, (style & 2) != 0);
        } else if (turn % 2 == 1 && sender != null) {
          send(sender, turn);
        }
      }
    }
  }

  private void receive(Receiver receiver, boolean deferring) {
    // Twice, since a poll stops at a stream mark.
    for (int polls = 0; polls < 2; polls++) {
      attempt(
          () ->
              receiver.controlledPoll(
                  (buffer, offset, length) -> {
                    read(receiver, buffer, offset, length);
                    return deferring ? Action.DEFER : Action.CONSUME;
                  },
                  Integer.MAX_VALUE));
    }
    run(receiver::consumeDeferred);
    if (receiver instanceof PipeReader reader) {
      attempt(() -> reader.probe((buffer, offset, length) -> read(reader, buffer, offset, length)));
      attempt(reader::streamState);
    }
    ask(receiver);
  }

  /** Checks the bounds here, so that they are checked also when Agrona does not. */
  private static boolean read(End end, DirectBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    assertTrue(length <= end.maxMessageSize());
    buffer.getBytes(offset, new byte[length]);
    return true;
  }

  private void send(Sender sender, int turn) {
    for (int i = 0; i < SENDS_PER_ROUND; i++) {
      int length = Math.min(sender.maxMessageSize(), (turn + i) * 37 % 129);
      attempt(() -> sender.trySend(new byte[length]));
      if (i == turn) {
        Claim aborted = attempt(() -> sender.tryClaim(length));
        if (aborted != null) {
          run(aborted::close);
        }
      } else if (i == 0 && sender instanceof PipeWriter writer) {
        attempt(() -> writer.tryWrite(new UnsafeBuffer(new byte[length]), 0, length, true));
        attempt(writer::unwrite);
      }
    }
    ask(sender);
  }

  private void ask(End end) {
    attempt(end::peers);
    if (end instanceof RingEnd ring) {
      run(() -> Objects.checkIndex(ring.size(), ring.slots() + 1));
    }
  }

  /** The end that opens first takes the dead client's seat. */
  private void useService(Service service, int style) {
    try (Server early = (style & 1) == 0 ? attempt(service::server) : null;
        Client client = attempt(service::client);
        Server late = (style & 1) == 1 ? attempt(service::server) : null) {
      Server server = early != null ? early : late;
      for (int round = 0; round < ROUNDS; round++) {
        if (server != null) {
          serve(server);
        }
        if (client != null) {
          call(client, round, (style & 2) != 0);
        }
      }
    }
  }

  private void serve(Server server) {
    // Checked outside the handler, whose exceptions would go to the caller.
    List<Integer> lengths = new ArrayList<>();
    RequestHandler echo =
        (buffer, offset, length, reply) -> {
          lengths.add(length);
          reply.send(buffer, offset, length);
        };
    attempt(() -> server.poll(echo, Integer.MAX_VALUE));
    assertTrue(
        lengths.stream().allMatch(length -> length >= 0 && length <= server.maxMessageSize()));
    ask(server);
  }

  private void call(Client client, int round, boolean cancelling) {
    ReplyHandler handler = (call, buffer, offset, length) -> read(client, buffer, offset, length);
    attempt(() -> client.poll(handler, Integer.MAX_VALUE));
    for (int i = 0; i < SENDS_PER_ROUND; i++) {
      int length = Math.min(client.maxMessageSize(), (round + i) * 37 % 129);
      Long call = attempt(() -> client.trySend(new byte[length]));
      if (cancelling && i == round && call != null) {
        attempt(() -> client.cancel(call));
      }
    }
    attempt(() -> client.poll(handler, Integer.MAX_VALUE));
    ask(client);
  }

  private void useBoard(Board board) {
    try (BoardReader reader = attempt(board::reader)) {
      readBoard(reader);
      try (BoardWriter writer = attempt(board::writer)) {
        for (int i = 0; writer != null && i < 2 * Specimen.KEYS; i++) {
          long key = i % Specimen.KEYS;
          run(() -> writer.put(key, new byte[1]));
          attempt(() -> writer.remove(key / 2));
          run(() -> writer.advanceWatermark(Math.max(100, writer.watermark())));
        }
      }
      readBoard(reader);
    }
  }

  private void readBoard(BoardReader reader) {
    if (reader != null) {
      ValueHandler handler =
          (key, sequence, buffer, offset, length) -> read(reader, buffer, offset, length);
      attempt(reader::keys);
      attempt(reader::watermark);
      attempt(() -> reader.pollChanges(handler, removed -> {}));
      for (int i = 0; i < Specimen.KEYS; i++) {
        long key = i;
        attempt(() -> reader.get(key, handler));
      }
      ask(reader);
    }
  }

  private void useLock(Supplier<? extends RobustLock> opener) {
    try (RobustLock lock = attempt(opener)) {
      if (lock != null && Boolean.TRUE.equals(attempt(lock::tryLock))) {
        lock.region().putByte(lock.region().capacity() - 1, (byte) 1);
        lock.markConsistent();
        lock.unlock();
      }
    }
  }

  private void useCounter() {
    try (AtomicCounter counter = attempt(SharedCounter.at(path)::open)) {
      if (counter != null) {
        counter.getAndAdd(1);
      }
    }
  }

  private void run(Runnable call) {
    attempt(
        () -> {
          call.run();
          return call;
        });
  }

  private <T> T attempt(Supplier<T> call) {
    try {
      return call.get();
    } catch (RingpipeException documented) {
      assertFalse(documented instanceof EndClosedException, "Nobody closed the end");
      assertTrue(documented.getMessage().contains(path.toString()), documented::toString);
      refusals.add(documented);
      return null;
    }
  }
}
