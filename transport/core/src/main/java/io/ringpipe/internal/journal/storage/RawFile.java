package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.file.Failures;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Reads a file that may be damaged, short or sparse. It uses no mapping, since on a full tmpfs even
 * a load from a hole would fail. A file that is absent reads as an empty one.
 */
public final class RawFile {
  /**
   * A file that has its header and first checkpoint, and only zeros from here on, holds nothing.
   */
  public static final int BLANK_FROM = CheckpointTable.OFFSET + CheckpointTable.ENTRY_LENGTH;

  private static final int PIECE = 64 << 10;
  private static final byte[] ZEROS = new byte[PIECE];

  private interface PieceReader {
    void accept(byte[] piece, int length, long offset) throws IOException;
  }

  private RawFile() {}

  private static void read(Path path, long from, long to, PieceReader reader) {
    // The portable back end locks no data file, so closing this descriptor drops nothing.
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      byte[] piece = new byte[(int) Math.max(0, Math.min(PIECE, to - from))];
      file.seek(from);
      for (long offset = from; offset < to; ) {
        int length = file.read(piece, 0, (int) Math.min(piece.length, to - offset));
        if (length < 0) {
          return;
        }
        reader.accept(piece, length, offset);
        offset += length;
      }
    } catch (FileNotFoundException e) {
      if (Files.exists(path)) {
        throw Files.isReadable(path)
            ? Failures.of(path, e)
            : Failures.of(path, new AccessDeniedException(path.toString()));
      }
    } catch (IOException e) {
      throw Failures.of(path, e);
    }
  }

  /** Returns the offset after the last byte of a range that is not 0, or its start if all are. */
  public static int endOfContent(Path path, int from, int to) {
    int[] end = {from};
    read(
        path,
        from,
        to,
        (piece, length, offset) -> {
          if (Arrays.mismatch(piece, 0, length, ZEROS, 0, length) >= 0) {
            int last = length;
            while (piece[last - 1] == 0) {
              last--;
            }
            end[0] = (int) offset + last;
          }
        });
    return end[0];
  }

  /** Tells whether a data file provably holds no record, nor any part of one. */
  public static boolean isBlank(Path path) {
    return endOfContent(path, BLANK_FROM, Integer.MAX_VALUE) == BLANK_FROM;
  }

  /** Returns the words that a data file starts with, up to the end of its first checkpoint. */
  public static ByteBuffer start(Path path) {
    ByteBuffer start = ByteBuffer.allocate(BLANK_FROM).order(ByteOrder.LITTLE_ENDIAN);
    load(path, start);
    return start;
  }

  /** Fills a buffer from the file's start, with zeros where the file is shorter. */
  public static void load(Path path, ByteBuffer into) {
    into.clear();
    read(path, 0, into.capacity(), (piece, length, offset) -> into.put(piece, 0, length));
    while (into.hasRemaining()) {
      into.put(ZEROS, 0, Math.min(PIECE, into.remaining()));
    }
    into.clear();
  }

  public static void copy(Path path, int from, int to, OutputStream out) {
    read(path, from, to, (piece, length, offset) -> out.write(piece, 0, length));
  }
}
