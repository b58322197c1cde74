package io.ringpipe.internal.journal.storage;

import java.util.stream.IntStream;

/**
 * Finds proof that a journal was written up to some position. Records follow each other with no
 * gap, so a blank header before such proof is damage, and not the end.
 */
final class EndSurvey {
  private static final int PAGE = 4096;

  private EndSurvey() {}

  static long writtenBefore(DataFiles files) {
    int newest = files.control.newest();
    int[] later = laterFilesWithRecords(files, newest);
    if (later.length > 0) {
      return Position.of(later[later.length - 1], 0);
    }
    DataFile file = files.tryOpen(newest);
    if (file == null) {
      return Position.of(newest, 0);
    }
    try {
      return Position.of(newest, lastRecordIn(file));
    } finally {
      files.release(file);
    }
  }

  /** Lists the files after one that are not as a roll leaves them. */
  static int[] laterFilesWithRecords(DataFiles files, int index) {
    return IntStream.of(files.indexesAfter(index))
        .filter(
            later -> {
              int length = files.control.layout.dataFileLength(later);
              int end = Math.max(PAGE, CheckpointTable.endIn(length) + Long.BYTES);
              return RawFile.endOfContent(files.pathOf(later), RawFile.BLANK_FROM, end)
                  > RawFile.BLANK_FROM;
            })
        .toArray();
  }

  /** Returns the offset of the last checkpoint, or of a whole record after a hole beyond that. */
  private static int lastRecordIn(DataFile file) {
    Checkpoint last = file.checkpoints.lastWhole();
    int indexed = last == null ? file.firstOffset() : last.offset();
    int end = indexed;
    while (end <= file.limit && file.fits(end, file.header(end))) {
      end += Records.room(file.header(end));
    }
    // Checkpoints keep within a block of the last record, so the search can stop at two blank ones.
    int searched;
    int content = end;
    do {
      searched = content;
      int bound = Math.min(file.length(), searched + 2 * file.checkpoints.blockLength);
      content = RawFile.endOfContent(file.path, searched, bound);
    } while (content > searched && file.header(end) == Records.FREE);
    for (int offset = (content - 1) & -Long.BYTES; offset > end; offset -= Long.BYTES) {
      if (file.isWholeRecord(offset, file.header(offset))) {
        return offset;
      }
    }
    return indexed;
  }
}
