package io.ringpipe.examples.marketdata;

import java.io.IOException;

/** A file is not, or stops being, a series of whole ITCH messages. */
final class ItchFormatException extends IOException {
  private static final long serialVersionUID = 1;

  /** Where the first bad message's length prefix starts, counted after decompression. */
  final long offset;

  ItchFormatException(String name, long offset, boolean compressed, String finding) {
    super(
        "%s, byte offset %d%s: %s"
            .formatted(name, offset, compressed ? " after decompression" : "", finding));
    this.offset = offset;
  }
}
