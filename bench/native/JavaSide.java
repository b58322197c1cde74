import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.journal.Journal;
import io.ringpipe.pipe.Pipe;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * One side of a benchmark pair in Java, with the same roles and checks as side.h. It also fills and
 * replays a journal. usage: JavaSide ROLE SIZE FOLDER CPU [JOURNAL [COUNT]]
 *
 * <p>Each role calls a short method over and over, so that the method is compiled as a whole.
 */
public final class JavaSide {
  // The layout is described in scoreboard.py.
  private static final int HISTOGRAM_WORD = 32;
  private static final int FINE_BUCKETS = 2048;
  private static final int BUCKETS = 4096;
  private static final int FINE_NS = 4;
  private static final int COARSE_NS = 128;

  private static final int ROUND = 256;

  private final int size;
  private final UnsafeBuffer scoreboard;
  private final UnsafeBuffer message;
  private final MessageHandler check = this::check;
  private long sent;
  private long received;

  private JavaSide(int size, UnsafeBuffer scoreboard) {
    this.size = size;
    this.scoreboard = scoreboard;
    message = new UnsafeBuffer(ByteBuffer.allocateDirect(size));
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    Path folder = Path.of(args[2]);
    int size = Integer.parseInt(args[1]);
    if (args[0].equals("fill")) {
      new JavaSide(size, new UnsafeBuffer())
          .fill(Journal.at(Path.of(args[4])), Long.parseLong(args[5]));
      return;
    }
    JavaSide side = new JavaSide(size, map(folder.resolve("scoreboard")));
    Pipe forth = Pipe.at(folder.resolve("forth"));
    Pipe back = Pipe.at(folder.resolve("back"));
    Runnable round =
        switch (args[0]) {
          case "produce" -> side.producer(forth.writer());
          case "consume" -> side.consumer(forth.reader());
          case "ping" -> side.pinger(forth.writer(), back.reader());
          case "echo" -> side.echoer(forth.reader(), back.writer());
          case "replay" -> side.replayer(Journal.at(Path.of(args[4])), Long.parseLong(args[5]));
          default -> throw new IllegalArgumentException("no such role: " + args[0]);
        };
    pinThisThread(args[3]);
    while (true) {
      round.run();
    }
  }

  private static UnsafeBuffer map(Path path) throws IOException {
    try (var file = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      return new UnsafeBuffer(file.map(FileChannel.MapMode.READ_WRITE, 0, file.size()));
    }
  }

  /** The compiler's threads stay free to use any core. */
  private static void pinThisThread(String cpu) throws IOException, InterruptedException {
    String thread = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName().toString();
    if (new ProcessBuilder("taskset", "-pc", cpu, thread).start().waitFor() != 0) {
      throw new IOException("cannot pin to CPU " + cpu);
    }
  }

  private Runnable producer(Sender out) {
    return () -> {
      for (int i = 0; i < ROUND; i++) {
        send(out);
      }
    };
  }

  private Runnable consumer(Receiver in) {
    return () -> {
      for (int i = 0; i < ROUND; i++) {
        if (in.poll(check, ROUND) == 0) {
          Thread.onSpinWait();
        }
      }
      scoreboard.putLongOpaque(0, received);
    };
  }

  private Runnable pinger(Sender out, Receiver in) {
    return () -> {
      long began = System.nanoTime();
      send(out);
      receive(in);
      tally(System.nanoTime() - began);
      scoreboard.putLongOpaque(0, received);
    };
  }

  private Runnable echoer(Receiver in, Sender out) {
    return () -> {
      receive(in);
      send(out);
    };
  }

  private Runnable replayer(Journal journal, long count) {
    return () -> {
      long earlier = scoreboard.getLong(0);
      received = 0;
      try (Receiver in = journal.reader()) {
        while (received < count) {
          replaySome(in, earlier);
        }
      }
    };
  }

  private void replaySome(Receiver in, long earlier) {
    in.poll(check, ROUND);
    scoreboard.putLongOpaque(0, earlier + received);
  }

  private void fill(Journal journal, long count) {
    try (Sender out = journal.appender()) {
      while (sent < count) {
        send(out);
      }
    }
  }

  private void send(Sender out) {
    message.putLong(0, sent);
    message.putLong(size - Long.BYTES, sent);
    while (!out.trySend(message, 0, size)) {
      Thread.onSpinWait();
    }
    sent++;
  }

  private void receive(Receiver in) {
    while (in.poll(check, ROUND) == 0) {
      Thread.onSpinWait();
    }
  }

  private void check(DirectBuffer buffer, int offset, int length) {
    if (length != size
        || buffer.getLong(offset) != received
        || buffer.getLong(offset + length - Long.BYTES) != received) {
      throw new IllegalStateException("message " + received + " was lost or torn");
    }
    received++;
  }

  private void tally(long ns) {
    long fineRange = FINE_BUCKETS * FINE_NS;
    long bucket = ns < fineRange ? ns / FINE_NS : FINE_BUCKETS + (ns - fineRange) / COARSE_NS;
    int at = Long.BYTES * (HISTOGRAM_WORD + (int) Math.min(bucket, BUCKETS - 1));
    scoreboard.putLong(at, scoreboard.getLong(at) + 1);
  }
}
