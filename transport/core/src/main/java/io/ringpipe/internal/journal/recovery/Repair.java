package io.ringpipe.internal.journal.recovery;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.ProcessorPositions;
import io.ringpipe.internal.journal.storage.RawFile;
import io.ringpipe.internal.journal.storage.RetentionLimits;
import io.ringpipe.internal.journal.storage.SetAside;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes a damaged journal whole again, in place. It keeps every whole message whose number is
 * known, gives no number out twice, and destroys nothing: what it replaces is set aside.
 *
 * <p>Each file is replaced by a rename, and the control file's words are written last. So after a
 * death here the journal is still refused or still damaged, and another repair finishes the job.
 */
public final class Repair {
  private static final Format<JournalLayout> FORMAT = JournalLayout.format(RetentionLimits.NONE);

  private final Settings settings;
  private final Path folder;
  private final SetAside aside;
  private final List<String> report = new ArrayList<>();

  private Repair(Settings settings) {
    this.settings = settings;
    folder = settings.path();
    aside = new SetAside(folder, settings.environment());
  }

  /** Returns what is wrong and what is done about it, and does that if asked to. */
  public static List<String> run(Settings settings, boolean applies) {
    Path folder = settings.path();
    if (!FolderObject.isOrWasAt(folder)) {
      throw JournalOpener.absent(folder);
    }
    try {
      Repair repair = new Repair(settings);
      if (!FolderObject.isAt(folder) && FolderObject.isAt(FolderObject.stagingFolder(folder))) {
        boolean isWhole = Installer.wasBegun(folder);
        if (isWhole || FolderObject.dataFiles(folder).isEmpty()) {
          return repair.endInterruptedCopy(isWhole, applies);
        }
      }
      return applies ? repair.apply() : repair.plan();
    } catch (IOException e) {
      throw Failures.of(folder, e);
    }
  }

  private List<String> endInterruptedCopy(boolean isWhole, boolean applies) throws IOException {
    if (applies) {
      Installer.finishIfBegun(settings);
      Installer.discardStaged(settings);
    }
    return List.of(
        isWhole
            ? "A backup or restore stopped while it moved its files in, and is finished."
            : "A backup or restore stopped before its copy was whole, and that part is removed.");
  }

  private List<String> plan() throws IOException {
    byte[] replacement = replacementControlFile();
    if (replacement == null) {
      return check(open(settings.withPath(folder), false), false);
    }
    // A scratch folder, since a plan stores nothing in the journal's.
    Path scratch = Files.createTempDirectory("ringpipe-repair-");
    try {
      write(replacement, FolderObject.controlFile(scratch));
      return check(open(settings.withPath(scratch), false), true);
    } finally {
      Files.deleteIfExists(FolderObject.controlFile(scratch));
      Files.delete(scratch);
    }
  }

  private List<String> check(Control control, boolean isControlNew) throws IOException {
    try (Segment view = control.segment) {
      if (TailState.hasOpenEnd(view.seats())) {
        throw FolderLock.inUse(folder);
      }
      if (!isUnborn(control)) {
        report.addAll(new DataRepair(control, folder, tailOf(control, isControlNew), null).run());
      }
      return List.copyOf(report);
    }
  }

  private boolean isUnborn(Control control) {
    return control.synced() == 0
        && FolderObject.dataFiles(folder).stream()
            .allMatch(file -> file.equals(DataFiles.pathOf(folder, 0)) && RawFile.isBlank(file));
  }

  private static TailState tailOf(Control control, boolean isControlNew) {
    return isControlNew || control.synced() == 0 ? TailState.INTACT : TailState.of(control);
  }

  private List<String> apply() throws IOException {
    byte[] replacement = replacementControlFile();
    if (replacement != null) {
      replaceControlFile(replacement);
    }
    Control control = open(settings.withPath(folder), true);
    try (Segment segment = control.segment) {
      // Before the lock, which makes every seat look taken.
      TailState tail = tailOf(control, replacement != null);
      if (!segment.file().tryLockAll()) {
        throw FolderLock.inUse(folder);
      }
      DataRepair trial = new DataRepair(control, folder, tail, null);
      if (!isUnborn(control) && (!trial.run().isEmpty() || replacement != null)) {
        segment.file().requireWritable();
        if (trial.hasNotes) {
          Header.requireNotes(control.memory);
          control.sync();
        }
        DataRepair repair = new DataRepair(control, folder, tail, aside);
        report.addAll(repair.run());
        finish(control, repair);
      }
    }
    if (aside.folder() != null) {
      report.add("What was replaced or taken out is in " + aside.folder() + ".");
    }
    return List.copyOf(report);
  }

  private void finish(Control control, DataRepair repair) throws IOException {
    aside.syncNames();
    control.resetOldest(repair.oldest);
    try (DataFiles files = new DataFiles(control, true)) {
      for (int index = repair.oldest; index <= repair.end.index(); index++) {
        files.sync(index, Integer.MAX_VALUE);
      }
    }
    settings.environment().disk().syncFolder(folder);
    JournalRecovery.keepIdsUnique(control);
    NamedReaders readers = new NamedReaders(control);
    // A place before the first message stays, so that its reader is told what it has lost.
    readers.list().forEach(reader -> readers.fitInto(reader.slot(), 1, repair.end.sequence()));
    ProcessorPositions positions = new ProcessorPositions(control);
    Set<Long> known = positions.slotsByKey().keySet();
    repair.processorKeys.stream().filter(key -> !known.contains(key)).forEach(positions::add);
    if (!control.currentStamp().vouchesFor(control.stamp())) {
      positions.voidHints();
    }
    control.restartAt(repair.end);
    control.sync();
    control.stamp(control.currentStamp());
  }

  /** Maps a control file as it is, whichever sizes the description states. */
  private Control open(Settings place, boolean writable) {
    Settings plain = Settings.at(place.path()).withEnvironment(place.environment());
    if (!writable) {
      return JournalOpener.requireView(plain);
    }
    Segment segment = Opener.openOrCreate(plain, FORMAT);
    return new Control(segment, segment.file().layout(FORMAT));
  }

  /** Returns the bytes that must take the control file's place, or null if it is usable. */
  private byte @Nullable [] replacementControlFile() throws IOException {
    ControlRebuilder rebuilder = new ControlRebuilder(settings);
    if (!FolderObject.isAt(folder)) {
      report.add("The control file is missing. The new one has no named readers and no retention.");
      return rebuilder.rebuilt(new byte[0]);
    }
    try (Segment view = open(settings, false).segment) {
      if (!rebuilder.isOfAnotherJournal(view.file().channelId())) {
        return null;
      }
      report.add(
          "The control file is another journal's. The new one has no named readers and no retention.");
      return rebuilder.rebuilt(new byte[0]);
    } catch (DamagedChannelException damaged) {
      byte[] old = Files.readAllBytes(FolderObject.controlFile(folder));
      byte[] extended = ControlRebuilder.extended(old);
      report.add(
          "The control file is damaged or cut short. The new one keeps the named readers and the"
              + " retention that are left in it.");
      return extended != null && Header.isWhole(extended) ? extended : rebuilder.rebuilt(old);
    }
  }

  private void replaceControlFile(byte[] replacement) throws IOException {
    Path control = FolderObject.controlFile(folder);
    Path draft = Creator.newDraftBeside(control);
    try (FolderLock lock = FolderLock.take(folder)) {
      write(replacement, draft);
      if (lock.hasControlFile()) {
        FolderObject.shareLike(control, draft);
        aside.keep(control);
        Files.move(draft, control, StandardCopyOption.ATOMIC_MOVE);
      } else {
        FolderObject.shareLike(FolderObject.dataFiles(folder).get(0), draft);
        // A link, which fails if another repair has been quicker.
        Files.createLink(control, draft);
      }
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static void write(byte[] bytes, Path path) throws IOException {
    FolderObject.createFile(path);
    try (FileOutputStream out = new FileOutputStream(path.toFile())) {
      out.write(bytes);
      out.getFD().sync();
    }
  }
}
