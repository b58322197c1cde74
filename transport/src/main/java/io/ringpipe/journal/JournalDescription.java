package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.NotAChannelException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.end.Replicable;
import io.ringpipe.internal.end.Replicable.Replica;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractChannel;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

final class JournalDescription extends AbstractChannel<Journal> implements Journal, Replicable {
  private final RetentionLimits retention;
  private final boolean durable;
  private final ReaderOptions reading;

  JournalDescription(Settings settings) {
    this(settings, RetentionLimits.NONE, false, ReaderOptions.DEFAULT);
  }

  private JournalDescription(
      Settings settings, RetentionLimits retention, boolean durable, ReaderOptions reading) {
    super(settings);
    this.retention = retention;
    this.durable = durable;
    this.reading = reading;
  }

  @Override
  protected Journal with(Settings changed) {
    return new JournalDescription(changed, retention, durable, reading);
  }

  private Journal with(RetentionLimits changed) {
    return new JournalDescription(settings, changed, durable, reading);
  }

  private Journal with(ReaderOptions changed) {
    return new JournalDescription(settings, retention, durable, changed);
  }

  private Journal with(Start start) {
    return with(new ReaderOptions(start, reading.lossy(), reading.skipsDamage()));
  }

  @Override
  public Format<JournalLayout> format() {
    return JournalLayout.format(retention);
  }

  @Override
  public Journal seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public Journal retain(long bytes) {
    Settings.requireRange("retain", bytes, 1, Long.MAX_VALUE);
    return with(new RetentionLimits(bytes, retention.nanos()));
  }

  @Override
  public Journal retain(Duration age) {
    if (age.toSeconds() < 0 || NANOSECONDS.convert(age) < MILLISECONDS.toNanos(1)) {
      throw new IllegalArgumentException(
          "retain is " + age + ", and must be a millisecond or more.");
    }
    return with(new RetentionLimits(retention.bytes(), NANOSECONDS.convert(age)));
  }

  @Override
  public Journal durable(boolean always) {
    return new JournalDescription(settings, retention, always, reading);
  }

  @Override
  public Journal lossy(boolean lossy) {
    return with(new ReaderOptions(reading.start(), lossy, reading.skipsDamage()));
  }

  @Override
  public Journal skipDamaged(boolean skip) {
    return with(new ReaderOptions(reading.start(), reading.lossy(), skip));
  }

  @Override
  public Journal startAtOldest() {
    return with(Start.OLDEST);
  }

  @Override
  public Journal startAtLatest() {
    return with(Start.LATEST);
  }

  @Override
  public Journal startAt(long sequence) {
    Settings.requireRange("sequence", sequence, 1, Long.MAX_VALUE);
    return with(new Start.AtSequence(sequence));
  }

  @Override
  public Journal startAt(Instant time) {
    return with(new Start.AtTime(WallClock.toNanos(time)));
  }

  private <E> E open(Role role, Function<Control, E> factory) {
    return JournalRecovery.open(
        settings,
        format(),
        role,
        control -> {
          retention.requireMatch(control.retention(), path());
          return factory.apply(control);
        });
  }

  /** Runs a task with a seat, which keeps recoveries and removers out. */
  private <R> R withSeat(Function<Control, R> task) {
    return open(
        Role.USER,
        control -> {
          try (Segment seat = control.segment) {
            R result = task.apply(control);
            Doorbell.ringForSpace(seat.memory());
            return result;
          }
        });
  }

  /** Maps the control file read-only. Returns null if there is no journal. */
  private @Nullable Control view() {
    Segment view =
        Files.isDirectory(path()) && !FolderObject.isAt(path()) ? null : Opener.view(settings);
    if (view == null) {
      return null;
    }
    try {
      Control control = new Control(view, view.file().layout(format()));
      settings.requireMatch(view.shape(), format());
      retention.requireMatch(control.retention(), path());
      return control;
    } catch (RuntimeException e) {
      view.close();
      throw e;
    }
  }

  private Control requireView() {
    Control control = view();
    if (control == null) {
      throw new NotAChannelException("There is no journal at " + path() + ". Check the name.");
    }
    return control;
  }

  @Override
  public void create() {
    requireDiskIfDurable();
    withSeat(control -> control);
  }

  private void requireDiskIfDurable() {
    if (durable) {
      Syncer.requireDisk(path(), settings.environment().disk());
    }
  }

  @Override
  public Appender appender() {
    requireDiskIfDurable();
    return open(
        Role.APPENDER,
        control -> {
          ReplicaEnd.requireNoReplica(control);
          return new AppendingEnd(control, durable);
        });
  }

  @Override
  public Replica openReplica() {
    requireDiskIfDurable();
    return open(Role.APPENDER, ReplicaEnd::new);
  }

  @Override
  public Hold openHold(String readerName) {
    NamedReaders.requireName(readerName);
    return open(Role.READER, control -> new RetentionHold(control, readerName, reading.lossy()));
  }

  @Override
  public boolean promote() {
    requireView().segment.close();
    return withSeat(ReplicaEnd::promote);
  }

  @Override
  public JournalReader reader() {
    if (FolderObject.isAt(path()) && !Files.isWritable(FolderObject.controlFile(path()))) {
      return readOnlyReader();
    }
    try {
      return open(Role.READER, control -> ReadingEnd.unnamed(control, reading));
    } catch (DamagedChannelException recoveryFailed) {
      // What lies before the damage can be read all the same.
      if (!FolderObject.isAt(path())) {
        throw recoveryFailed;
      }
      return readOnlyReader();
    }
  }

  private JournalReader readOnlyReader() {
    Control control = requireView();
    try {
      return ReadingEnd.unnamed(control, reading);
    } catch (RuntimeException e) {
      control.segment.close();
      throw e;
    }
  }

  @Override
  public JournalReader reader(String name) {
    NamedReaders.requireName(name);
    return open(Role.READER, control -> ReadingEnd.named(control, name, reading));
  }

  @Override
  public List<NamedReader> readers() {
    Control control = view();
    if (control == null) {
      return List.of();
    }
    try (Segment view = control.segment) {
      return JournalStatus.namedReaders(view, control.layout);
    }
  }

  @Override
  public void moveReader(String name) {
    NamedReaders.requireName(name);
    if (!Files.exists(path())
        || !withSeat(control -> ReaderMoves.move(control, name, reading.start()))) {
      throw new IllegalArgumentException(
          path() + " has no reader named \"" + name + "\". Open one to add it.");
    }
  }

  @Override
  public boolean dropReader(String name) {
    NamedReaders.requireName(name);
    return Files.exists(path()) && withSeat(control -> ReaderMoves.drop(control, name));
  }

  @Override
  public void updateRetention() {
    JournalRecovery.open(
        settings,
        format(),
        Role.USER,
        control -> {
          try (Segment seat = control.segment) {
            retention.requireTwoFilesOf(seat.shape().capacity(), false);
            control.retention(retention);
            control.sync();
            Doorbell.ringForSpace(seat.memory());
            return control;
          }
        });
  }

  @Override
  public long verify() {
    Control control = requireView();
    try (Segment view = control.segment) {
      return Verifier.verify(view, control.layout);
    }
  }

  @Override
  public Sender sender() {
    return appender();
  }

  @Override
  public Receiver receiver() {
    return reader();
  }
}
