package io.ringpipe.fuzz;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Client;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Sound files of every kind, copied while their ends are at work. So each copy looks as if its ends
 * had died, and opening it runs the repairs. They are small and their payloads are zeros, so that
 * most words that are not zero mean something.
 */
enum Specimen {
  PIPE,
  RING,
  RING_IN_ORDER,
  RING_SINGLE_PRODUCER,
  BROADCAST,
  BOARD,
  MUTEX,
  SPIN_LOCK,
  COUNTER,
  RING_LEASED,
  SERVICE;

  static final int KEYS = 6;

  private static final int SEATS = 4;
  private static final int LONGEST = 128;

  /** Returns the bytes of a file that is new, or that has wrapped several times. */
  byte[] image(Path path, boolean worn) throws IOException, InterruptedException {
    int history = worn ? 45 : 0;
    try {
      return switch (this) {
        case PIPE -> ofChannel(Pipe.at(path), history);
        case RING -> ofRing(path, Ring.Mode.PER_SLOT, history);
        case RING_IN_ORDER -> ofRing(path, Ring.Mode.IN_ORDER, history);
        case RING_SINGLE_PRODUCER -> ofRing(path, Ring.Mode.SINGLE_PRODUCER, history);
        case BROADCAST -> ofChannel(Broadcast.at(path).seats(SEATS), history);
        case BOARD -> ofBoard(path, history);
        case MUTEX -> ofLock(SharedMutex.at(path).seats(2).conditions(1).capacity(8).open(), worn);
        case SPIN_LOCK -> ofLock(SharedSpinLock.at(path).seats(2).capacity(8).open(), worn);
        case COUNTER -> ofCounter(path, history);
        case RING_LEASED -> ofRing(path, Ring.Mode.LEASED, history);
        case SERVICE -> ofService(path, history);
      };
    } finally {
      Files.delete(path);
    }
  }

  private static byte[] ofRing(Path path, Ring.Mode mode, int history)
      throws IOException, InterruptedException {
    return ofChannel(Ring.at(path).seats(SEATS).mode(mode), history);
  }

  private static byte[] ofChannel(Channel<?> kind, int history)
      throws IOException, InterruptedException {
    Channel<?> channel = kind.capacity(1024).maxMessageSize(LONGEST);
    try (Receiver receiver = channel.receiver();
        Sender sender = channel.sender()) {
      for (int i = 0; i < history; i++) {
        sender.send(new byte[i * 29 % LONGEST]);
        receiver.receive();
      }
      for (int length : new int[] {0, LONGEST, 9, 60}) {
        sender.send(new byte[length]);
      }
      sender.claim(1).close();
      if (sender instanceof PipeWriter writer) {
        writer.write(new byte[8], true);
        writer.write(new byte[8], false);
        writer.endStream();
      }
      receiver.controlledPoll((buffer, offset, length) -> Action.DEFER, 2);
      try (Claim unfinished = sender.claim(8)) {
        unfinished.buffer().putLong(0, -1);
        return Files.readAllBytes(channel.path());
      }
    }
  }

  /** Has calls that are answered, failed, started, withdrawn and waiting. */
  private static byte[] ofService(Path path, int history) throws IOException {
    Service service = Service.at(path).seats(3).maxMessageSize(LONGEST).maxCallsInFlight(8);
    RequestHandler echo = (buffer, offset, length, reply) -> reply.send(buffer, offset, length);
    try (Client client = service.client();
        Server server = service.server()) {
      for (int i = 0; i < history; i++) {
        client.trySend(new byte[i * 29 % LONGEST]);
        server.poll(echo, 1);
        client.poll((call, buffer, offset, length) -> {}, 1);
      }
      for (int length : new int[] {0, LONGEST, 9, 60}) {
        client.trySend(new byte[length]);
      }
      client.cancel(client.trySend(new byte[1]));
      server.poll(echo, 1);
      server.poll((buffer, offset, length, reply) -> reply.fail(""), 1);
      server.poll((buffer, offset, length, reply) -> {}, 1);
      return Files.readAllBytes(path);
    }
  }

  private static byte[] ofBoard(Path path, int history) throws IOException {
    Board board = Board.at(path).seats(SEATS).maxKeys(KEYS).maxMessageSize(16);
    try (BoardWriter writer = board.writer();
        BoardReader reader = board.reader()) {
      for (int i = 1; i <= history + 3; i++) {
        writer.put(i % KEYS, i, new byte[i % 17]);
        writer.advanceWatermark(i);
      }
      writer.remove(1);
      return Files.readAllBytes(reader.path());
    }
  }

  private static byte[] ofLock(RobustLock lock, boolean held) throws IOException {
    try (lock) {
      if (held && !lock.tryLock()) {
        throw new AssertionError("A new lock is taken");
      }
      return Files.readAllBytes(lock.path());
    }
  }

  private static byte[] ofCounter(Path path, int history) throws IOException {
    try (AtomicCounter counter = SharedCounter.at(path).seats(2).open()) {
      counter.getAndAdd(history);
      return Files.readAllBytes(path);
    }
  }
}
