package io.ringpipe.golden;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.ring.RingProducer;
import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.nio.file.Path;
import java.util.Locale;

/**
 * Writes a small file of every kind into the folder that its argument names. Run it once for each
 * new format version; the files of a released version never change.
 */
public final class GoldenFiles {
  static final int MAX_MESSAGE = 100;

  /** Enough traffic to take each channel round its memory more than once. */
  static final int CONSUMED = 60;

  static final int SENT = 70;

  private static final String LABEL = "golden";

  private GoldenFiles() {}

  /** Message n has type n, and repeats the n-th letter for a length between 0 and the limit. */
  static byte[] message(int n) {
    return Character.toString('a' + n % 26).repeat(n * 37 % (MAX_MESSAGE + 1)).getBytes(US_ASCII);
  }

  static String nameOf(Ring.Mode mode) {
    return "ring-" + mode.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static void main(String[] args) throws InterruptedException {
    Path folder = Path.of(args[0]);
    writePipe(Pipe.at(folder.resolve("pipe")));
    for (Ring.Mode mode : Ring.Mode.values()) {
      writeRing(Ring.at(folder.resolve(nameOf(mode))).mode(mode));
    }
    writeBroadcast(Broadcast.at(folder.resolve("broadcast")));
    writeBoard(Board.at(folder.resolve("board")));
    abandon(
        SharedMutex.at(folder.resolve("mutex"))
            .capacity(64)
            .conditions(2)
            .seats(2)
            .label(LABEL)
            .open());
    abandon(
        SharedSpinLock.at(folder.resolve("spin-lock")).capacity(64).seats(2).label(LABEL).open());
    try (AtomicCounter counter =
        SharedCounter.at(folder.resolve("counter")).seats(2).label(LABEL).open()) {
      counter.getAndAdd(-(1L << 40));
    }
  }

  private static void writePipe(Pipe file) throws InterruptedException {
    Pipe pipe = file.capacity(2048).maxMessageSize(MAX_MESSAGE).label(LABEL);
    try (PipeWriter writer = pipe.writer();
        PipeReader reader = pipe.reader()) {
      exchange(writer, reader);
      for (int n = CONSUMED + 1; n <= SENT; n++) {
        writer.type(n);
        writer.write(message(n), n == SENT - 1);
      }
      writer.endStream();
      writer.write(message(SENT + 1), false);
      reader.controlledPoll((buffer, offset, length) -> Action.DEFER, 1);
    }
  }

  private static void writeRing(Ring file) throws InterruptedException {
    Ring ring = file.capacity(2048).maxMessageSize(MAX_MESSAGE).seats(4).label(LABEL);
    try (RingProducer producer = ring.producer();
        RingConsumer consumer = ring.consumer()) {
      exchange(producer, consumer);
      send(producer, CONSUMED + 1, SENT - 1);
      producer.claim(1).close();
      send(producer, SENT, SENT);
      consumer.controlledPoll((buffer, offset, length) -> Action.DEFER, 1);
      // Still open when its end closes, as if the producer had died.
      producer.claim(1).buffer().putByte(0, (byte) '!');
    }
  }

  private static void writeBroadcast(Broadcast file) throws InterruptedException {
    try (Publisher publisher =
        file.capacity(2048).maxMessageSize(MAX_MESSAGE).seats(4).label(LABEL).publisher()) {
      send(publisher, 1, SENT);
    }
  }

  private static void writeBoard(Board file) {
    try (BoardWriter writer =
        file.maxKeys(8).maxMessageSize(MAX_MESSAGE).seats(4).label(LABEL).writer()) {
      for (int n = 1; n <= SENT; n++) {
        writer.put(n % 5 - 2, n, message(n));
      }
      writer.remove(0);
      writer.advanceWatermark(SENT);
    }
  }

  private static void abandon(RobustLock lock) {
    lock.lock();
    lock.region().putLong(8, SENT);
    lock.close();
  }

  private static void exchange(Sender sender, Receiver receiver) throws InterruptedException {
    for (int n = 1; n <= CONSUMED; n++) {
      send(sender, n, n);
      receiver.receive();
      receiver.poll((buffer, offset, length) -> {}, 1);
    }
  }

  private static void send(Sender sender, int first, int last) throws InterruptedException {
    for (int n = first; n <= last; n++) {
      sender.type(n);
      sender.send(message(n));
    }
  }
}
