package io.ringpipe.internal.journal.recovery;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.NotAChannelException;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.RecoveryStamp;
import io.ringpipe.internal.journal.storage.RetentionLimits;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Opens a journal's ends. One that appends has the journal recovered first. Any other does so only
 * if that changes no data file. Otherwise it goes without a seat, since a seat tells later openers
 * that the journal needs no recovery.
 */
public final class JournalOpener {
  /** The id that is locked during a recovery. No end will ever draw it. */
  private static final long LOCK_ID = Header.MAX_ID;

  private static final long RETRY_NANOS = MILLISECONDS.toNanos(1);

  private JournalOpener() {}

  public static <E> E open(
      Settings settings, Format<JournalLayout> format, Role role, Function<Control, E> factory) {
    while (true) {
      try (Segment lock = Opener.openOrCreate(settings, format)) {
        lock.file().requireWritable();
        Control control = new Control(lock, lock.file().layout(format));
        RecoveryStamp current = control.currentStamp();
        boolean locked = !current.vouchesFor(control.stamp());
        if (locked && !(lock.file().tryLock(LOCK_ID) && lock.file().isStillAtPath())) {
          LockSupport.parkNanos(RETRY_NANOS);
          continue;
        }
        boolean recovered = !locked || JournalRecovery.tryRecover(control, role == Role.APPENDER);
        long journalId = lock.file().channelId();
        return Opener.open(
            settings,
            format,
            (segment, layout) -> {
              Control opened = new Control(segment, layout);
              if (segment.file().channelId() != journalId) {
                throw new TryAgain();
              }
              if (recovered) {
                segment.seats().takeAny(0, role);
              }
              // The seat, then the stamp; a recovery does the reverse. So one sees the other.
              if (!locked && !current.vouchesFor(opened.stamp())) {
                throw new TryAgain();
              }
              return factory.apply(opened);
            });
      } catch (TryAgain changedMeanwhile) {
        // The journal was replaced, or another opener has begun a recovery.
      }
    }
  }

  /** Maps the control file read-only. Returns null if there is no journal. */
  public static @Nullable Control view(Settings settings) {
    Path folder = settings.path();
    Segment view =
        Files.isDirectory(folder) && !FolderObject.isOrWasAt(folder) ? null : Opener.view(settings);
    try {
      return view == null
          ? null
          : new Control(view, view.file().layout(JournalLayout.format(RetentionLimits.NONE)));
    } catch (RuntimeException e) {
      Objects.requireNonNull(view).close();
      throw e;
    }
  }

  public static Control requireView(Settings settings) {
    Control control = view(settings);
    if (control == null) {
      throw absent(settings.path());
    }
    return control;
  }

  public static NotAChannelException absent(Path folder) {
    return new NotAChannelException("There is no journal at " + folder + ". Check the name.");
  }

  private static final class TryAgain extends RuntimeException {
    private static final long serialVersionUID = 1;
  }
}
