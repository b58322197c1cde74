package io.ringpipe.interop;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.interop.Log.Word;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Client;
import io.ringpipe.service.Server;
import io.ringpipe.service.ServerLostException;
import io.ringpipe.service.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;

/** One end of an exchange, in Java. party.cpp and party.py do the same. */
final class JavaParty {
  static final String NAME = "exchange";

  private static final int CAPACITY = 16 * 1024;
  private static final int JOURNAL_FILE_BYTES = 256 * 1024;
  private static final int SEATS = 8;
  private static final int KEYS = 4;
  private static final int WAIT_MILLIS = 5;

  private interface Send {
    boolean tryOnce(long id) throws Exception;
  }

  private interface Step {
    void run() throws Exception;
  }

  private final ProcessHandle test = ProcessHandle.current().parent().orElseThrow();
  private final Kind kind;
  private final Log log;

  private JavaParty(Kind kind, Log log) {
    this.kind = kind;
    this.log = log;
  }

  /** Takes the kind, the log's path, and a sender's number or 0 for a receiver. */
  public static void main(String[] args) throws Exception {
    JavaParty party =
        new JavaParty(Kind.valueOf(args[0].toUpperCase(Locale.ROOT)), new Log(Path.of(args[1])));
    int sender = Integer.parseInt(args[2]);
    if (sender == 0) {
      party.receive();
    } else {
      party.send(sender);
    }
  }

  private Channel<?> channel() {
    Channel<?> channel =
        switch (kind) {
          case PIPE -> Pipe.named(NAME);
          case RING_PER_SLOT -> Ring.named(NAME).seats(SEATS).mode(Ring.Mode.PER_SLOT);
          case RING_IN_ORDER -> Ring.named(NAME).seats(SEATS).mode(Ring.Mode.IN_ORDER);
          case RING_SINGLE_PRODUCER ->
              Ring.named(NAME).seats(SEATS).mode(Ring.Mode.SINGLE_PRODUCER);
          case BROADCAST_LOSSLESS, BROADCAST_LOSSY ->
              Broadcast.named(NAME).seats(SEATS).lossy(kind == Kind.BROADCAST_LOSSY);
          case JOURNAL -> journal();
          case BOARD, SERVICE -> throw new IllegalStateException(kind + " is no channel");
        };
    return kind == Kind.JOURNAL
        ? channel
        : channel.capacity(CAPACITY).maxMessageSize(Messages.MAX_LENGTH);
  }

  private static Journal journal() {
    return Journal.named(NAME).capacity(JOURNAL_FILE_BYTES).maxMessageSize(Messages.MAX_LENGTH);
  }

  private static Board board() {
    return Board.named(NAME).maxKeys(KEYS).seats(SEATS).maxMessageSize(Messages.MAX_LENGTH);
  }

  private static Service service() {
    return Service.named(NAME).seats(SEATS).maxMessageSize(Messages.MAX_LENGTH);
  }

  private void send(int sender) throws Exception {
    switch (kind) {
      case BOARD -> {
        try (BoardWriter writer = board().writer()) {
          sendAll(sender, id -> put(writer, id));
        }
      }
      case SERVICE -> {
        try (Client client = service().client()) {
          sendAll(sender, id -> call(client, id));
        }
      }
      default -> {
        try (Sender end = channel().sender()) {
          sendAll(sender, id -> sendOrClaim(end, id));
        }
      }
    }
  }

  private void sendAll(int sender, Send send) throws Exception {
    repeat(
        () -> {
          long number = log.get(Word.SENT) + 1;
          if (number > log.get(Word.ALLOWANCE)) {
            idle();
          } else if (send.tryOnce(Messages.id(sender, number))) {
            log.set(Word.SENT, number);
          }
        });
  }

  private static boolean sendOrClaim(Sender end, long id) throws InterruptedException {
    byte[] message = Messages.make(id);
    end.type(Messages.typeOf(id));
    if (id % 2 == 0) {
      return end.send(message, WAIT_MILLIS, MILLISECONDS);
    }
    try (Claim claim = end.claim(message.length, WAIT_MILLIS, MILLISECONDS)) {
      if (claim != null) {
        claim.buffer().putBytes(0, message);
        claim.commit();
      }
      return claim != null;
    }
  }

  private static boolean put(BoardWriter writer, long id) {
    writer.put(id % KEYS, id, Messages.make(id));
    writer.advanceWatermark(id);
    return true;
  }

  private boolean call(Client client, long id) throws Exception {
    try {
      byte[] reply = client.call(Messages.make(id), 2, MINUTES);
      require(Messages.check(reply) == (id | Messages.REPLY), "The reply is another call's");
    } catch (ServerLostException lost) {
      log.add(id, 0, 0);
    }
    return true;
  }

  private void receive() throws Exception {
    switch (kind) {
      case BOARD -> {
        try (BoardReader reader = board().reader()) {
          long[] seen = {0};
          repeat(() -> seen[0] = readNewest(reader, seen[0]));
        }
      }
      case SERVICE -> {
        try (Server server = service().server()) {
          repeat(() -> serve(server));
        }
      }
      default -> {
        try (Receiver end = channel().receiver()) {
          MessageHandler handler = (buffer, offset, length) -> note(end, buffer, offset, length);
          repeat(() -> end.receive(handler, 16, WAIT_MILLIS, MILLISECONDS));
        }
      }
    }
  }

  private void note(Receiver end, DirectBuffer buffer, int offset, int length) {
    long id = check(buffer, offset, length);
    require(end.type() == Messages.typeOf(id), "The type is wrong");
    if (end instanceof Subscriber subscriber) {
      log.add(id, subscriber.sequence(), subscriber.lostBefore());
    } else if (end instanceof JournalReader reader) {
      log.add(id, reader.sequence(), reader.lostBefore());
    } else {
      log.add(id, 0, end.redelivered() ? 1 : 0);
    }
  }

  private long readNewest(BoardReader reader, long seen) {
    long watermark = reader.watermark();
    if (watermark == seen) {
      idle();
      return seen;
    }
    boolean found =
        reader.get(
            watermark % KEYS,
            (key, sequence, buffer, offset, length) -> {
              require(check(buffer, offset, length) == sequence, "The sequence is wrong");
              log.add(sequence, watermark, 0);
            });
    require(found, "A key is missing");
    return watermark;
  }

  private void serve(Server server) throws InterruptedException {
    server.receive(
        (buffer, offset, length, reply) -> {
          long id = check(buffer, offset, length);
          log.add(id, 0, 0);
          reply.send(Messages.make(id | Messages.REPLY));
        },
        16,
        WAIT_MILLIS,
        MILLISECONDS);
  }

  private void repeat(Step step) throws Exception {
    System.out.println("ready");
    long checked = System.nanoTime();
    while (log.get(Word.ORDER) != Log.CLOSE) {
      if (log.get(Word.ORDER) == Log.FORK && log.get(Word.CHILD_PID) == 0) {
        fork();
      }
      step.run();
      if (System.nanoTime() - checked > MILLISECONDS.toNanos(1000)) {
        require(test.isAlive(), "The test is gone");
        checked = System.nanoTime();
      }
    }
  }

  /** A JVM forks only to run another program. */
  private void fork() throws IOException {
    log.set(Word.CHILD_PID, new ProcessBuilder("sleep", "300").start().pid());
  }

  private static void idle() {
    LockSupport.parkNanos(1_000_000);
  }

  private static long check(DirectBuffer buffer, int offset, int length) {
    byte[] message = new byte[length];
    buffer.getBytes(offset, message);
    return Messages.check(message);
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new AssertionError(otherwise);
    }
  }
}
