package io.ringpipe.internal.file;

/**
 * The settings that a file is created with, from which its whole layout follows.
 *
 * @param mode a choice whose meaning belongs to the kind
 */
public record Shape(Kind kind, long capacity, int maxMessageSize, int seats, int mode) {
  public static final int MAX_SEATS = 4096;

  /** Returns the offset at which the kind's own words and data start. */
  public int bodyOffset() {
    return Header.LENGTH + seats * Header.SEAT_LENGTH;
  }
}
