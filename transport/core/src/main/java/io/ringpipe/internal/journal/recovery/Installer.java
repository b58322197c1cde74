package io.ringpipe.internal.journal.recovery;

import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Remover;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.storage.FileImage;
import io.ringpipe.internal.journal.storage.RawFile;
import io.ringpipe.internal.journal.storage.SetAside;
import io.ringpipe.internal.seat.Segment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Moves a staged journal into its folder, and sets the old one aside. The old control file goes
 * first and the new one comes last. So a folder with a staged journal and no control file is in the
 * middle of this: no end opens it, and a repair or another restore finishes the job.
 */
public final class Installer {
  /** Its presence in the staging folder says that the journal there is whole. */
  private static final String READY = "ready";

  private Installer() {}

  /** Removes what an attempt that did not get as far as installing has left. */
  public static void discardStaged(Settings target) throws IOException {
    Path staging = FolderObject.stagingFolder(target.path());
    Files.deleteIfExists(staging.resolve(READY));
    if (FolderObject.isAt(staging)
        && Remover.remove(Settings.at(staging), () -> true) == Remover.Outcome.IN_USE) {
      throw new SeatUnavailableException(
          "Another backup or restore is writing to " + target.path() + ". Wait for it to end.");
    }
    for (Path draft : Folder.files(staging)) {
      Files.delete(draft);
    }
    Files.deleteIfExists(staging);
  }

  /** Tells whether an installation stopped halfway. The folder must have no control file. */
  static boolean wasBegun(Path folder) {
    Path staging = FolderObject.stagingFolder(folder);
    return FolderObject.isAt(staging) && Files.exists(staging.resolve(READY));
  }

  public static void finishIfBegun(Settings target) throws IOException {
    if (wasBegun(target.path())) {
      moveIn(target, new SetAside(target.path(), target.environment()));
    }
  }

  /** Installs the staged journal, with the permissions of the model unless that is null. */
  public static void install(Settings target, @Nullable Path model) throws IOException {
    Path folder = target.path();
    Path staging = FolderObject.stagingFolder(folder);
    Disk disk = target.environment().disk();
    for (Path file : model == null ? List.<Path>of() : Folder.files(staging)) {
      FolderObject.shareLike(Objects.requireNonNull(model), file);
    }
    Files.createFile(staging.resolve(READY));
    disk.syncFolder(staging);
    disk.syncFolder(folder);
    SetAside aside = new SetAside(folder, target.environment());
    if (FolderObject.isAt(folder)) {
      aside.move(FolderObject.controlFile(folder));
      aside.syncNames();
    }
    moveIn(target, aside);
  }

  private static void moveIn(Settings target, SetAside aside) throws IOException {
    Path folder = target.path();
    Path staging = FolderObject.stagingFolder(folder);
    Disk disk = target.environment().disk();
    long id;
    try (Segment view = JournalOpener.requireView(target.withPath(staging)).segment) {
      id = view.file().channelId();
    }
    for (Path file : FolderObject.dataFiles(folder)) {
      if (RawFile.start(file).getLong(FileImage.JOURNAL_ID_OFFSET) != id) {
        aside.move(file);
      }
    }
    aside.syncNames();
    for (Path file : FolderObject.dataFiles(staging)) {
      Files.move(file, folder.resolve(String.valueOf(file.getFileName())));
    }
    disk.syncFolder(folder);
    Files.move(FolderObject.controlFile(staging), FolderObject.controlFile(folder));
    disk.syncFolder(folder);
    discardStaged(target);
    disk.syncParentOf(folder);
  }
}
