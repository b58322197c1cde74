package io.ringpipe.internal.journal.replica;

import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.journal.storage.WallClock;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import io.ringpipe.internal.wait.Doorbell;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Makes a journal that never had a message start at another number. It leaves out one file index,
 * so to a reader that is open already it looks as if retention had overtaken it.
 */
final class Renumbering {
  private static final int STEP = 2;

  private Renumbering() {}

  static void startAt(Control control, long sequence) {
    try (DataFiles files = new DataFiles(control, true)) {
      int index = new Seeker(files, TailState.INTACT).toEnd().file.index + STEP;
      files.tryCreate(index, new WallClock(control.environment()).now());
      DataFile first = files.tryOpen(index);
      if (first == null) {
        throw files.missing(index);
      }
      first.checkpoints.put(0, first.firstOffset(), sequence, 0);
      Disk disk = control.environment().disk();
      disk.sync(first.path, first.shared, 0, first.length());
      disk.syncFolder(control.folder());
      control.skipTo(index);
    } catch (IOException e) {
      throw Failures.of(control.folder(), e);
    }
    tidy(control);
  }

  /** Finishes a renumbering that has taken effect, or takes back one that has not. */
  static void tidy(Control control) {
    try (DataFiles files = new DataFiles(control, true)) {
      files.delete(files.pathOf(new Seeker(files, TailState.INTACT).toEnd().file.index + STEP));
      int oldest = control.oldest();
      if (oldest >= STEP && files.exists(oldest - STEP)) {
        control.sync();
        seal(files, oldest - STEP);
        Doorbell.ringForData(control.memory);
        for (Path file : FolderObject.dataFiles(control.folder())) {
          if (file.compareTo(files.pathOf(oldest)) < 0) {
            files.delete(file);
          }
        }
      }
    }
  }

  /** Sends the readers in a file that has been given up on to the oldest. */
  private static void seal(DataFiles files, int index) {
    Control control = files.control;
    Path path = files.pathOf(index);
    try (SharedFile shared = Os.open(path, true)) {
      Memory memory = control.environment().memory().apply(shared.mapping());
      DataFile file = new DataFile(path, index, shared, memory, control.segment.file().channelId());
      int offset = file.firstOffset();
      while (file.fits(offset, file.header(offset))) {
        offset += Records.room(file.header(offset));
      }
      file.trySeal(offset);
    } catch (IOException e) {
      throw Failures.of(path, e);
    }
  }
}
