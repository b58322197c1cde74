package io.ringpipe.internal.file;

/**
 * The settings that a file is created with, from which its whole layout follows.
 *
 * @param mode the header's word for a setting of the kind's own. Only that kind's layout class
 *     encodes and decodes it
 */
public record Shape(Kind kind, long capacity, int maxMessageSize, int seats, int mode) {
  public static final int MAX_SEATS = 4096;

  /** Returns this shape with another mode word. */
  public Shape withMode(int word) {
    return new Shape(kind, capacity, maxMessageSize, seats, word);
  }

  /** Returns the offset at which the kind's own words and data start. */
  public int bodyOffset() {
    return Header.LENGTH + seats * Header.SEAT_LENGTH;
  }
}
