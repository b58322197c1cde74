package io.ringpipe.internal.journal.storage;

import io.ringpipe.Sender;
import io.ringpipe.internal.file.Header;

/**
 * The records of a data file. They follow each other at multiples of 8 bytes.
 *
 * <pre>
 *  0  header: state (2 bits) | room / 8 (26) | owner's id (36), or check (32) once settled
 *  8  length (32), type (16), zero (16)
 * 16  time, in nanoseconds since 1970
 * 24  payload
 * </pre>
 *
 * A file starts as zeros. One CAS turns the first zero header into a claim, which names its room
 * and its owner, so others can append after it and can tell when it is dead. A release store then
 * settles it as a message or as padding. Padding with no room is the seal that ends a file.
 *
 * <p>No record holds its sequence number, since that depends on what becomes of the claims before
 * it. Whoever walks the records counts the messages, from a {@link Checkpoint} on.
 */
public final class Records {
  public static final long FREE = 0;
  public static final int LENGTH_OFFSET = 8;
  public static final int TIME_OFFSET = 16;
  public static final int PAYLOAD_OFFSET = 24;

  /** The most room that a header can name. */
  public static final int MOST_ROOM = (1 << 29) - Long.BYTES;

  private static final int STATE_SHIFT = 62;
  private static final int ROOM_SHIFT = 36;
  private static final long ROOM_MASK = (1L << 26) - 1;
  private static final long CLAIM = 1;
  private static final long MESSAGE = 2;
  private static final long PADDING = 3;
  private static final long MIXER = 0x9e3779b97f4a7c15L;

  private Records() {}

  /** Returns the room that a message takes. */
  public static int roomFor(int length) {
    return (PAYLOAD_OFFSET + length + 7) & -Long.BYTES;
  }

  private static long header(long state, int room) {
    return state << STATE_SHIFT | (long) (room >>> 3) << ROOM_SHIFT;
  }

  public static long claim(int room, long owner) {
    return header(CLAIM, room) | owner;
  }

  /** The place is the record's position, XORed with the journal's id. */
  public static long message(int room, long place, int crc) {
    return checked(header(MESSAGE, room), place, crc);
  }

  static long padding(int room, long place) {
    return checked(header(PADDING, room), place, 0);
  }

  static long note(int room, long place, int crc) {
    return checked(header(PADDING, room), place, crc);
  }

  /** Ties the CRC to the header and its place, so a record that has strayed fails its check. */
  private static long checked(long header, long place, int crc) {
    return header | Integer.toUnsignedLong(crc ^ (int) ((mix(place) + header) >>> Integer.SIZE));
  }

  static long mix(long value) {
    return value * MIXER;
  }

  public static boolean isClaim(long header) {
    return header >>> STATE_SHIFT == CLAIM;
  }

  static boolean isMessage(long header) {
    return header >>> STATE_SHIFT == MESSAGE;
  }

  static boolean isPadding(long header) {
    return header >>> STATE_SHIFT == PADDING;
  }

  public static boolean isSeal(long header) {
    return isPadding(header) && room(header) == 0;
  }

  public static int room(long header) {
    return (int) (header >>> ROOM_SHIFT & ROOM_MASK) << 3;
  }

  public static long owner(long claim) {
    return claim & Header.MAX_ID;
  }

  public static long lengthAndType(int length, int type) {
    return (long) type << Integer.SIZE | length;
  }

  public static int length(long lengthAndType) {
    return (int) lengthAndType;
  }

  public static int type(long lengthAndType) {
    return (int) (lengthAndType >>> Integer.SIZE) & Sender.MAX_TYPE;
  }
}
