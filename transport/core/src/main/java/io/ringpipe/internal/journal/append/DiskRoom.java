package io.ringpipe.internal.journal.append;

import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.os.FileSystemTypes;
import java.io.File;
import java.util.Set;

/**
 * Sees that a store to a data file cannot meet a full disk, which would kill the JVM. Reserving a
 * new file is not enough: a copy may have holes, or may share its blocks with the original.
 */
final class DiskRoom {
  /** On these, making a copy takes the original's own blocks away too. */
  private static final Set<String> SHARING = Set.of("xfs", "ocfs2");

  /** On these, a page needs new room each time that it has been written out. */
  private static final Set<String> COPY_ON_WRITE = Set.of("btrfs", "zfs", "bcachefs");

  /** Enough for a sparse file's successor, without which it could never expire. */
  private static final long SPARSE_MARGIN = 1 << 20;

  private static final long COPY_ON_WRITE_MARGIN = 16 << 20;

  private final File folder;
  private final boolean isCopyOnWrite;
  private final boolean canBeLost;

  DiskRoom(Control control) {
    folder = control.folder().toFile();
    String type = FileSystemTypes.of(control.folder());
    isCopyOnWrite = COPY_ON_WRITE.contains(type);
    canBeLost = isCopyOnWrite || SHARING.contains(type);
  }

  /** Tells whether pages that were writable may need room again later. */
  boolean canBeLost() {
    return canBeLost;
  }

  /** Maps a range for stores, or returns false if the disk has no room for it. */
  boolean tryMakeWritable(DataFile file, int from, int to) {
    long margin = isCopyOnWrite ? COPY_ON_WRITE_MARGIN : file.isSparse() ? SPARSE_MARGIN : 0;
    // A file system with no limit reports a size of 0.
    if (margin > 0 && folder.getUsableSpace() < margin + to - from && folder.getTotalSpace() > 0) {
      return false;
    }
    return file.shared.tryMakeWritable(from, to - from);
  }
}
