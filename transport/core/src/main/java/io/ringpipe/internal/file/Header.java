package io.ringpipe.internal.file;

import io.ringpipe.NotAChannelException;
import io.ringpipe.UnsupportedFormatException;
import io.ringpipe.internal.memory.Memory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32;
import org.agrona.BufferUtil;

/**
 * The start of every file. All values are little-endian.
 *
 * <pre>
 *    0  magic "RINGPIPE"
 *    8  format version (32 bits), kind (32)
 *   16  required features
 *   24  channel id, random
 *   32  file length
 *   40  capacity
 *   48  longest message (32), seats (32)
 *   56  mode (32), CRC-32 of bytes 0 to 59 (32)
 *  128  last id drawn
 *  136  seats ever used
 *  256  event counters
 *  384  data doorbell (32)
 *  392  spread hint
 *  512  space doorbell (32)
 * 1024  seats, then the body
 * </pre>
 *
 * The first 64 bytes never change, but for the bit {@link #FEATURE_NOTES}. The gaps are reserved
 * and zero.
 */
public final class Header {
  public static final int FORMAT_VERSION = 1;

  public static final int LAST_ID_OFFSET = 128;
  public static final int SEATS_USED_OFFSET = 136;
  public static final int COUNTERS_OFFSET = 256;
  public static final int DATA_DOORBELL_OFFSET = 384;
  public static final int SPREAD_HINT_OFFSET = 392;
  public static final int SPACE_DOORBELL_OFFSET = 512;
  public static final int LENGTH = 1024;
  public static final int SEAT_LENGTH = 256;

  /** Ids run from 1 to this, and are never reused. */
  public static final long MAX_ID = (1L << 36) - 1;

  /** The required feature of a ring whose consumers hold leases. */
  public static final long FEATURE_LEASES = 1;

  /** The required feature of a journal that holds notes. It is set later, outside the checksum. */
  public static final long FEATURE_NOTES = 2;

  private static final long MAGIC = 0x45504950_474e4952L;
  private static final int VERSION_OFFSET = 8;
  private static final int KIND_OFFSET = 12;
  private static final int FEATURES_OFFSET = 16;
  private static final int CHANNEL_ID_OFFSET = 24;
  private static final int FILE_LENGTH_OFFSET = 32;
  private static final int CAPACITY_OFFSET = 40;
  private static final int MAX_MESSAGE_OFFSET = 48;
  private static final int SEATS_OFFSET = 52;
  private static final int MODE_OFFSET = 56;
  private static final int CHECKSUM_OFFSET = 60;
  public static final int FIXED_LENGTH = 64;

  private Header() {}

  public static void write(Memory memory, Layout layout, long channelId) {
    Shape shape = layout.shape();
    byte[] bytes = new byte[FIXED_LENGTH];
    ByteBuffer.wrap(bytes)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putLong(0, MAGIC)
        .putInt(VERSION_OFFSET, FORMAT_VERSION)
        .putInt(KIND_OFFSET, shape.kind().code)
        .putLong(FEATURES_OFFSET, layout.requiredFeatures())
        .putLong(CHANNEL_ID_OFFSET, channelId)
        .putLong(FILE_LENGTH_OFFSET, layout.fileLength())
        .putLong(CAPACITY_OFFSET, shape.capacity())
        .putInt(MAX_MESSAGE_OFFSET, shape.maxMessageSize())
        .putInt(SEATS_OFFSET, shape.seats())
        .putInt(MODE_OFFSET, shape.mode())
        .putInt(CHECKSUM_OFFSET, checksum(bytes));
    memory.copyIn(0, bytes, BufferUtil.ARRAY_BASE_OFFSET, FIXED_LENGTH);
  }

  /** Checks the header, storing nothing, and returns the shape that it declares. */
  static Shape read(Path path, Memory memory, long fileLength) {
    if (fileLength < FIXED_LENGTH && Files.isDirectory(path)) {
      throw Failures.damaged(path, "its control file is truncated to " + fileLength + " bytes");
    }
    if (fileLength == 0) {
      throw new NotAChannelException(
          path
              + " is empty, where a header of "
              + LENGTH
              + " bytes was expected. Remove it, or use another name.");
    }
    byte[] bytes = new byte[FIXED_LENGTH];
    memory.copyOut(
        0, bytes, BufferUtil.ARRAY_BASE_OFFSET, (int) Math.min(fileLength, FIXED_LENGTH));
    ByteBuffer header = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    if (header.getLong(0) != MAGIC) {
      if (Files.isDirectory(path) && !FolderObject.dataFiles(path).isEmpty()) {
        throw Failures.damaged(path, "its control file has lost its header");
      }
      throw new NotAChannelException(
          "%s is not a Ringpipe file: it starts with %016x, where %016x (\"RINGPIPE\") was expected. Use another name."
              .formatted(path, Long.reverseBytes(header.getLong(0)), Long.reverseBytes(MAGIC)));
    }
    if (fileLength < LENGTH) {
      throw Failures.damaged(
          path,
          "it is truncated to "
              + fileLength
              + " bytes, where at least "
              + LENGTH
              + " were expected");
    }
    int version = header.getInt(VERSION_OFFSET);
    if (version != FORMAT_VERSION) {
      throw tooNew(
          path, "format version " + Integer.toUnsignedString(version), "version " + FORMAT_VERSION);
    }
    long features = header.getLong(FEATURES_OFFSET);
    long known = header.getInt(KIND_OFFSET) == Kind.JOURNAL.code ? FEATURE_NOTES : FEATURE_LEASES;
    if ((features & ~known) != 0) {
      throw tooNew(
          path,
          "required features 0x" + Long.toHexString(features),
          "features 0x" + Long.toHexString(known));
    }
    if (!isWhole(bytes)) {
      throw Failures.damaged(
          path,
          "its header's checksum is %08x, where %08x was expected"
              .formatted(header.getInt(CHECKSUM_OFFSET), checksum(bytes)));
    }
    Kind kind = Kind.ofCode(header.getInt(KIND_OFFSET));
    if (kind == null) {
      throw tooNew(
          path, "kind " + header.getInt(KIND_OFFSET), "kinds 1 to " + Kind.values().length);
    }
    long declaredLength = header.getLong(FILE_LENGTH_OFFSET);
    if (declaredLength != fileLength) {
      throw Failures.damaged(
          path,
          "it is "
              + (fileLength < declaredLength ? "truncated" : "extended")
              + " to "
              + fileLength
              + " bytes, where "
              + declaredLength
              + " were expected");
    }
    int seats = header.getInt(SEATS_OFFSET);
    Shape shape =
        new Shape(
            kind,
            header.getLong(CAPACITY_OFFSET),
            header.getInt(MAX_MESSAGE_OFFSET),
            seats,
            header.getInt(MODE_OFFSET));
    if (seats < 2 || seats > Shape.MAX_SEATS || shape.bodyOffset() > fileLength) {
      throw Failures.damaged(path, "it declares " + seats + " seats in " + fileLength + " bytes");
    }
    return shape;
  }

  /**
   * Returns the length that the start of a file declares for the whole, or 0 if it is too short.
   */
  public static long declaredLength(byte[] start) {
    return start.length < FIXED_LENGTH
        ? 0
        : ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).getLong(FILE_LENGTH_OFFSET);
  }

  /** Tells whether the fixed part at the start of these bytes passes its checksum. */
  public static boolean isWhole(byte[] start) {
    ByteBuffer header =
        ByteBuffer.wrap(Arrays.copyOf(start, FIXED_LENGTH)).order(ByteOrder.LITTLE_ENDIAN);
    header.putLong(FEATURES_OFFSET, header.getLong(FEATURES_OFFSET) & ~FEATURE_NOTES);
    return header.getInt(CHECKSUM_OFFSET) == checksum(header.array());
  }

  public static boolean hasNotes(Memory memory) {
    return (memory.getLongVolatile(FEATURES_OFFSET) & FEATURE_NOTES) != 0;
  }

  /** Makes releases that know no notes refuse the file from now on. */
  public static void requireNotes(Memory memory) {
    memory.getAndSetLong(FEATURES_OFFSET, FEATURE_NOTES);
  }

  static long channelId(Memory memory) {
    return memory.getLong(CHANNEL_ID_OFFSET);
  }

  private static int checksum(byte[] header) {
    CRC32 crc = new CRC32();
    crc.update(header, 0, CHECKSUM_OFFSET);
    return (int) crc.getValue();
  }

  private static UnsupportedFormatException tooNew(Path path, String found, String known) {
    return new UnsupportedFormatException(
        path + " has " + found + ", and this release knows " + known + ". Upgrade Ringpipe.");
  }
}
