package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.NoSpaceException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.append.RecordWriter;
import io.ringpipe.internal.journal.append.Syncer;
import io.ringpipe.internal.journal.recovery.JournalOpener;
import io.ringpipe.internal.journal.recovery.Repair;
import io.ringpipe.internal.journal.replica.JournalCopier;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.internal.journal.replica.SourceEnd;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.JournalStatus;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.RetentionLimits;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.Verifier;
import io.ringpipe.internal.journal.storage.WallClock;
import io.ringpipe.internal.kind.AbstractChannel;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import java.nio.file.Files;
import java.nio.file.Path;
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
  public Journal startAtLast(long count) {
    Settings.requireRange("count", count, 0, Long.MAX_VALUE);
    return with(new Start.AtLast(count));
  }

  @Override
  public Journal startAt(Instant time) {
    return with(new Start.AtTime(WallClock.toNanos(time)));
  }

  private <E> E open(Role role, Function<Control, E> factory) {
    return JournalOpener.open(
        settings,
        format(),
        role,
        control -> {
          retention.requireMatch(control.retention(), path());
          return factory.apply(control);
        });
  }

  /** Runs a task that changes only the control file. Its id keeps removers and repairs out. */
  private <R> R asTool(Function<Control, R> task) {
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
    Control control = JournalOpener.view(settings);
    if (control == null) {
      return null;
    }
    try {
      settings.requireMatch(control.segment.shape(), format());
      retention.requireMatch(control.retention(), path());
      return control;
    } catch (RuntimeException e) {
      control.segment.close();
      throw e;
    }
  }

  private Control requireView() {
    Control control = view();
    if (control == null) {
      throw JournalOpener.absent(path());
    }
    return control;
  }

  @Override
  public void create() {
    requireDiskIfDurable();
    asTool(control -> control);
  }

  private void requireDiskIfDurable() {
    if (durable) {
      Syncer.requireDisk(path(), settings.environment().disk());
    }
  }

  @Override
  public Appender appender() {
    return openToAppend(control -> new AppendingEnd(control, durable, false));
  }

  @Override
  public Appender sharedSender() {
    return share(
        openToAppend(control -> new AppendingEnd(control, durable, true)),
        appender -> new SharedAppender(appender, durable));
  }

  private <E> E openToAppend(Function<Control, E> factory) {
    requireDiskIfDurable();
    return open(
        Role.APPENDER,
        control -> {
          ReplicaEnd.requireNoReplica(control);
          return factory.apply(control);
        });
  }

  @Override
  public Processor processor(String name, Journal input) {
    NamedReaders.requireName(name);
    JournalDescription from = (JournalDescription) input;
    return openToAppend(
        control ->
            new ProcessingEnd(
                new RecordWriter(control, durable),
                name,
                from.reading,
                factory -> from.open(Role.READER, factory)));
  }

  @Override
  public ReplicaEnd openReplica() {
    requireDiskIfDurable();
    return open(Role.APPENDER, ReplicaEnd::new);
  }

  @Override
  public SourceEnd openSource(String readerName) {
    NamedReaders.requireName(readerName);
    return open(Role.READER, control -> new SourceEnd(control, readerName, reading.lossy()));
  }

  @Override
  public boolean promote() {
    requireView().segment.close();
    return open(
        Role.APPENDER,
        control -> {
          try {
            return ReplicaEnd.promote(control);
          } finally {
            control.segment.close();
          }
        });
  }

  @Override
  public JournalReader reader() {
    if (FolderObject.isAt(path()) && !Files.isWritable(FolderObject.controlFile(path()))) {
      return readOnlyReader();
    }
    try {
      return open(Role.READER, control -> ReadingEnd.unnamed(control, reading));
    } catch (DamagedChannelException | NoSpaceException cannotJoin) {
      // A view needs no room, and can read what lies before the damage.
      if (!FolderObject.isAt(path())) {
        throw cannotJoin;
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
        || !asTool(control -> ReaderMoves.move(control, name, reading.start()))) {
      throw new IllegalArgumentException(
          path() + " has no reader named \"" + name + "\". Open one to add it.");
    }
  }

  @Override
  public boolean dropReader(String name) {
    NamedReaders.requireName(name);
    return Files.exists(path()) && asTool(control -> ReaderMoves.drop(control, name));
  }

  @Override
  public void updateRetention() {
    JournalOpener.open(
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
  public long lastSequence() {
    Control control = view();
    if (control == null) {
      return 0;
    }
    try (DataFiles files = new DataFiles(control, false)) {
      return JournalStatus.isUnborn(control)
          ? 0
          : Seeker.surveying(files, true).toEnd().sequence - 1;
    } finally {
      control.segment.close();
    }
  }

  @Override
  public long backUpTo(Path folder) {
    Settings target = Settings.at(folder).withEnvironment(settings.environment());
    return JournalCopier.copy(settings, target, RetentionLimits.NONE, false);
  }

  @Override
  public long restoreFrom(Path backup) {
    Settings source = Settings.at(backup).withEnvironment(settings.environment());
    return JournalCopier.copy(source, settings, retention, true);
  }

  @Override
  public List<String> planRepair() {
    return Repair.run(settings, false);
  }

  @Override
  public List<String> repair() {
    return Repair.run(settings, true);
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
