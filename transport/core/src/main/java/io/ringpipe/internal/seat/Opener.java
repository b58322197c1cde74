package io.ringpipe.internal.seat;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Layout;
import io.ringpipe.internal.file.MappedFile;
import io.ringpipe.internal.file.Settings;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Opens a file, creating it if need be, and gets an end its id. */
public final class Opener {
  private static final long REMOVER_PATIENCE_NANOS = SECONDS.toNanos(5);
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(1);

  private Opener() {}

  /**
   * Opens an end. The segment that the factory gets has a locked id but no seat yet, and is closed
   * again if the factory throws.
   */
  public static <L extends Layout, E> E open(
      Settings settings, Format<L> format, BiFunction<Segment, L, E> factory) {
    long start = System.nanoTime();
    while (true) {
      Segment segment = openOrCreate(settings, format);
      boolean kept = false;
      try {
        // Lock, then compare path and inode: a remover that came first is seen by one or the other.
        if (segment.tryLockNewId() && segment.file().isStillAtPath()) {
          E end = factory.apply(segment, segment.file().layout(format));
          kept = true;
          return end;
        }
      } finally {
        if (!kept) {
          segment.close();
        }
      }
      if (System.nanoTime() - start > REMOVER_PATIENCE_NANOS) {
        throw new SeatUnavailableException(
            settings.path()
                + " has been locked for removal or repair for 5 s. Wait for the process that is doing that, or end it.");
      }
      LockSupport.parkNanos(RETRY_NANOS);
    }
  }

  /** Opens a file with no id or seat, creating it if need be. */
  public static Segment openOrCreate(Settings settings, Format<?> format) {
    return new Segment(MappedFile.openOrCreate(settings, format));
  }

  /** Opens a file of any kind read-only, with no id or seat. Returns null if there is none. */
  public static @Nullable Segment view(Settings settings) {
    MappedFile file = MappedFile.view(settings);
    return file == null ? null : new Segment(file);
  }
}
