package io.ringpipe.cli;

/** How messages appear in a byte stream. Bytes are never decoded. */
enum Framing {
  LINE,
  LEN32,
  RAW;

  static final String LABEL = "line|len32|raw";
  static final String HELP =
      "line: one message per LF (the default); len32: each after a 4-byte big-endian length; raw: a byte stream.";
}
