package io.ringpipe.bench.soak;

import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Writes or reads one numbered stream after another. A stream's bytes follow from its number. */
final class StreamWorkload extends Workload {
  static final int MIN_LENGTH = 2048;

  /** More than the pipe holds, so that some streams are read while they are written. */
  private static final int MAX_LENGTH = 40_000;

  /** The number in streams that are aborted. It is never offered, so a clean end is a fault. */
  private static final long ABORTED = -1;

  private final Pipe pipe;

  private volatile @Nullable Thread reader;

  StreamWorkload(Pipe pipe, Ledger ledger, int end, long seed) {
    super(ledger, end, seed);
    this.pipe = pipe.waiting(chooseWaiting());
  }

  static byte[] content(long number) {
    SplittableRandom source = new SplittableRandom(number);
    byte[] bytes = new byte[source.nextInt(MIN_LENGTH, MAX_LENGTH)];
    source.nextBytes(bytes);
    ByteBuffer.wrap(bytes).putLong(number);
    return bytes;
  }

  static boolean isWhole(byte[] bytes) {
    return bytes.length >= MIN_LENGTH && Arrays.equals(bytes, content(number(bytes)));
  }

  private static long number(byte[] bytes) {
    return ByteBuffer.wrap(bytes).getLong();
  }

  @Override
  void run(long first) throws IOException, InterruptedException {
    ledger.record(end, Event.OPENED, first, 0);
    if (Subject.STREAM.sends(end)) {
      for (long number = first; awaitTurnToSend(); number++) {
        if (oneIn(20)) {
          write(ABORTED);
        }
        ledger.record(end, Event.OFFERED, number, 0);
        write(number);
        ledger.record(end, Event.SENT, number, 0);
      }
    } else {
      reader = Thread.currentThread();
      while (!stopped) {
        read();
      }
    }
  }

  private void write(long number) throws IOException {
    byte[] bytes = content(number);
    try (PipeOutputStream out = pipe.outputStream()) {
      for (int offset = 0; offset < bytes.length; ) {
        int length = Math.min(random.nextInt(1, 2000), bytes.length - offset);
        out.write(bytes, offset, length);
        offset += length;
      }
      if (number == ABORTED) {
        out.abort();
      }
    }
  }

  private void read() {
    byte[] bytes;
    try (InputStream in = pipe.inputStream()) {
      bytes = readUnlessStopped(in);
    } catch (IOException notWhole) {
      ledger.record(end, Event.STREAM_FAILED, 0, 0);
      // A dead writer's stream fails at once, again and again, until its successor comes.
      pauseBriefly();
      return;
    }
    if (bytes == null) {
      return;
    }
    if (isWhole(bytes)) {
      ledger.record(end, Event.HANDLED, number(bytes), 0);
    } else {
      ledger.record(end, Event.TORN, bytes.length, 0);
    }
  }

  private byte @Nullable [] readUnlessStopped(InputStream in) throws IOException {
    try {
      return in.readAllBytes();
    } catch (InterruptedIOException stopping) {
      return null;
    }
  }

  /** A read has no time-out, so the reader is interrupted. */
  @Override
  void stop() {
    super.stop();
    Thread thread = reader;
    if (thread != null) {
      thread.interrupt();
    }
  }
}
