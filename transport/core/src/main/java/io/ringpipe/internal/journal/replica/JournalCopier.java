package io.ringpipe.internal.journal.replica;

import io.ringpipe.NotAChannelException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.journal.recovery.FolderLock;
import io.ringpipe.internal.journal.recovery.Installer;
import io.ringpipe.internal.journal.recovery.JournalOpener;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.JournalStatus;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Notes;
import io.ringpipe.internal.journal.storage.RetentionLimits;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Backs up and restores. Both read a journal's records and append them to a new journal, in a
 * staging folder inside the target, which takes the target's place only once it is whole and
 * synced.
 */
public final class JournalCopier {
  private static final int FILES_HELD_AHEAD = 64;
  private static final int RECORDS_BETWEEN_HOLDS = 64;
  private static final int ATTEMPTS = 3;

  private final Control source;
  private final Settings target;
  private final Settings staged;
  private final RetentionLimits retention;

  private JournalCopier(Control source, Settings target, RetentionLimits stated) {
    this.source = source;
    this.target = target;
    RetentionLimits own = source.retention();
    retention =
        new RetentionLimits(
            stated.bytes() != 0 ? stated.bytes() : own.bytes(),
            stated.nanos() != 0 ? stated.nanos() : own.nanos());
    Shape shape = source.layout.shape();
    long capacity = target.capacityOr(Math.max(shape.capacity(), 2L * target.maxMessageSizeOr(1)));
    retention.requireTwoFilesOf(capacity, true);
    staged =
        target
            .withPath(FolderObject.stagingFolder(target.path()))
            .withCapacity(capacity)
            .withMaxMessageSize(
                target.maxMessageSizeOr((int) Math.min(shape.maxMessageSize(), capacity / 2)))
            .withSeats(target.seatsOr(shape.seats()));
    JournalLayout.format(RetentionLimits.NONE)
        .layout(JournalLayout.format(RetentionLimits.NONE).shapeFor(staged));
  }

  /**
   * Copies a journal, and returns the number of the copy's last message.
   *
   * @param to the target, and those of its sizes that are not to be the source's
   * @param replaces whether a journal that is there already is set aside, or refuses the copy
   */
  public static long copy(Settings from, Settings to, RetentionLimits stated, boolean replaces) {
    Control source = JournalOpener.requireView(from);
    try (Segment view = source.segment) {
      Path folder = to.path();
      if (Files.exists(folder) && Files.isSameFile(view.path(), folder)) {
        throw new IllegalArgumentException(
            folder + " cannot be copied into itself. Name two folders.");
      }
      if (Files.exists(folder) && !Files.isDirectory(folder)) {
        throw new NotAChannelException(
            folder + " is a file, where a folder was expected. Use another name.");
      }
      if (!replaces && FolderObject.isOrWasAt(folder)) {
        throw new IllegalArgumentException(
            folder + " holds a journal already. Name a new folder for each backup.");
      }
      return new JournalCopier(source, to, stated).run();
    } catch (IOException e) {
      throw Failures.of(to.path(), e);
    }
  }

  private long run() throws IOException {
    Path folder = target.path();
    boolean isNew = !Files.exists(folder);
    FolderObject.createFolder(target);
    if (isNew && target.group() == null) {
      FolderObject.shareLike(source.folder(), folder);
    }
    try (FolderLock lock = FolderLock.take(folder)) {
      if (!FolderObject.isAt(folder)) {
        Installer.finishIfBegun(target);
      }
      Path model = FolderObject.controlFile(lock.hasControlFile() ? folder : source.folder());
      for (int attempt = 1; ; attempt++) {
        Installer.discardStaged(target);
        long last = stageOrDiscard(isNew);
        if (last >= 0) {
          Installer.install(target, target.group() == null ? model : null);
          return last;
        }
        if (attempt == ATTEMPTS) {
          Installer.discardStaged(target);
          throw new SequenceUnavailableException(
              "Retention removes the files of "
                  + source.folder()
                  + " faster than they can be copied. Retain more for a while, or use a replica.");
        }
      }
    }
  }

  private long stageOrDiscard(boolean isFolderNew) throws IOException {
    try {
      return stage();
    } catch (RuntimeException e) {
      Installer.discardStaged(target);
      if (isFolderNew) {
        // Only if it is empty.
        target.path().toFile().delete();
      }
      throw e;
    }
  }

  /** Builds the new journal, and returns its last number, or -1 if retention overtook the copy. */
  private long stage() {
    long first = JournalStatus.isUnborn(source) ? 0 : HistoryPoint.before(source, 1).next();
    try (ReplicaEnd copy =
        JournalOpener.open(
            staged, JournalLayout.format(RetentionLimits.NONE), Role.APPENDER, ReplicaEnd::new)) {
      // Before the end is taken, so that no place lies after it.
      List<NamedReaders.Saved> readers = new NamedReaders(source).save();
      copy.follow(source.origin(), Math.max(1, first));
      if (first > 0 && !copyRecords(copy, first)) {
        return -1;
      }
      copy.sync();
      new NamedReaders(copy.control).load(readers, copy.next());
      copy.control.retention(retention);
      if (!source.isReplica()) {
        copy.control.stopBeingReplica();
      }
      copy.control.sync();
      return copy.next() - 1;
    }
  }

  private boolean copyRecords(ReplicaEnd copy, long first) {
    try (RecordFeed feed = new RecordFeed(source, first)) {
      List<DataFile> held = new ArrayList<>();
      feed.holdFilesAhead(FILES_HELD_AHEAD, held);
      long end = HistoryPoint.before(source, Long.MAX_VALUE).next();
      int[] taken = {0};
      RecordSink sink =
          (type, sequence, time, buffer, offset, length) -> {
            boolean isInBatch = copy.next() != copy.appendedBefore();
            boolean isPlainPosition = type == RecordSink.NOTE_TYPES + Notes.POSITION && time == 0;
            return (sequence < end || isInBatch || (sequence == end && isPlainPosition))
                && ++taken[0] % RECORDS_BETWEEN_HOLDS != 0
                && copy.accept(type, sequence, time, buffer, offset, length);
          };
      // A poll that takes nothing may have stopped only to hold more files.
      for (int emptyPolls = 0; emptyPolls < 2; ) {
        emptyPolls = feed.poll(sink) == 0 ? emptyPolls + 1 : 0;
        feed.holdFilesAhead(FILES_HELD_AHEAD, held);
      }
      return feed.next() >= end;
    }
  }
}
