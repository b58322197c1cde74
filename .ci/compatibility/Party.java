import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.ring.Ring;
import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileReader;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;

/** Holds one end at a time, and answers each command with a line. It uses only the API of 1.0. */
public class Party {
  static final String THREAD_NAME = "party";

  static final int MAX_MESSAGE_SIZE = 256;
  private static final int TYPES = 7;
  private static final int KEYS = 100;

  AutoCloseable end;

  /** The number of the next message to send or receive. */
  long next;

  public static void main(String[] args) {
    new Party().start();
  }

  void start() {
    // The kernel knows the names only of threads that Java starts.
    new Thread(this::serve, THREAD_NAME).start();
  }

  private void serve() {
    // System.in asks how much is available, which Wine cannot say of a Unix pipe.
    try (BufferedReader commands = new BufferedReader(new FileReader(FileDescriptor.in))) {
      for (String line; (line = commands.readLine()) != null; ) {
        System.out.println(answer(line.split(" ", 3)));
      }
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  String answer(String[] words) throws Exception {
    switch (words[0]) {
      case "open-sender" -> open(words[1], Path.of(words[2]), true);
      case "open-receiver" -> open(words[1], Path.of(words[2]), false);
      case "close" -> end.close();
      case "send" -> send((Sender) end, Integer.parseInt(words[1]));
      case "receive" -> {
        return "lost " + receive((Receiver) end, Integer.parseInt(words[1]));
      }
      case "send-end" -> ((PipeWriter) end).endStream();
      case "receive-end" -> require(((Receiver) end).receive() == null, "the end of the stream");
      case "write-board" -> write((BoardWriter) end, Integer.parseInt(words[1]));
      case "read-board" -> read((BoardReader) end, Integer.parseInt(words[1]));
      case "lock" -> ((RobustLock) end).lock();
      case "unlock" -> ((RobustLock) end).unlock();
      case "try-lock" -> {
        return "" + ((RobustLock) end).tryLock();
      }
      case "add" -> {
        for (int left = Integer.parseInt(words[1]); left > 0; left--) {
          addAndGet(1);
        }
      }
      case "total" -> {
        return "" + addAndGet(0);
      }
      default -> throw new IllegalArgumentException("No such command: " + words[0]);
    }
    return "ok";
  }

  void open(String kind, Path file, boolean sending) {
    next = 0;
    end =
        switch (kind) {
          case "board" -> sending ? Board.at(file).writer() : Board.at(file).reader();
          case "mutex" -> SharedMutex.at(file).open();
          case "spin-lock" -> SharedSpinLock.at(file).open();
          case "counter" -> SharedCounter.at(file).open();
          default -> {
            Channel<?> small =
                channel(kind, file).capacity(64 * 1024).maxMessageSize(MAX_MESSAGE_SIZE);
            yield sending ? small.sender() : small.receiver();
          }
        };
  }

  Channel<?> channel(String kind, Path file) {
    return switch (kind) {
      case "pipe" -> Pipe.at(file);
      case "ring" -> Ring.at(file).mode(Ring.Mode.PER_SLOT);
      case "ring-in-order" -> Ring.at(file).mode(Ring.Mode.IN_ORDER);
      case "ring-single-producer" -> Ring.at(file).mode(Ring.Mode.SINGLE_PRODUCER);
      case "broadcast" -> Broadcast.at(file);
      case "broadcast-lossy" -> Broadcast.at(file).lossy(true);
      case "broadcast-lossy-only" -> Broadcast.at(file).lossyOnly(true).lossy(true);
      default -> throw new IllegalArgumentException("No such kind: " + kind);
    };
  }

  /** Both JVMs work out the same bytes, of every length from 0 to the largest. */
  static byte[] message(long number) {
    byte[] bytes = new byte[(int) (number % (MAX_MESSAGE_SIZE + 1))];
    new Random(number).nextBytes(bytes);
    return bytes;
  }

  private void send(Sender sender, int count) throws InterruptedException {
    for (long stop = next + count; next < stop; next++) {
      sender.type((int) (next % TYPES));
      sender.send(message(next));
    }
  }

  /** Accounts for the next {@code count} messages, and returns how many were reported lost. */
  private long receive(Receiver receiver, int count) throws InterruptedException {
    long lost = 0;
    for (long stop = next + count; next < stop; next++) {
      byte[] bytes = receiver.receive();
      if (receiver instanceof Subscriber subscriber) {
        lost += subscriber.lostBefore();
        next += subscriber.lostBefore();
        require(subscriber.sequence() == next + 1, "the sequence number of message " + next);
      }
      require(Arrays.equals(message(next), bytes), "the bytes of message " + next);
      require(receiver.type() == next % TYPES, "the type of message " + next);
      require(!receiver.redelivered(), "a first delivery of message " + next);
    }
    return lost;
  }

  /** Each version rewrites every key, and then removes the key with its own number. */
  private static void write(BoardWriter board, int version) {
    for (int key = 0; key < KEYS; key++) {
      board.put(key, version, message(key + version));
    }
    board.remove(version);
    board.advanceWatermark(version);
  }

  private static void read(BoardReader board, int version) {
    require(board.watermark() == version, "watermark " + version);
    require(board.keys().length == KEYS - 1, KEYS - 1 + " keys");
    for (int key = 0; key < KEYS; key++) {
      byte[] value = key == version ? null : message(key + version);
      require(Arrays.equals(value, board.get(key)), "version " + version + " of key " + key);
    }
  }

  private long addAndGet(int amount) {
    if (end instanceof AtomicCounter counter) {
      return counter.addAndGet(amount);
    }
    RobustLock lock = (RobustLock) end;
    lock.lock();
    try {
      require(!lock.ownerDied(), "no death of an owner");
      long total = lock.region().getLong(0) + amount;
      lock.region().putLong(0, total);
      return total;
    } finally {
      lock.unlock();
    }
  }

  static void require(boolean condition, String expectation) {
    if (!condition) {
      throw new AssertionError("Expected " + expectation);
    }
  }
}
