package io.ringpipe.cli.option;

import io.ringpipe.internal.metrics.Spelling;
import java.util.Arrays;
import java.util.Iterator;

/** How messages appear in a byte stream. Bytes are never decoded. */
public enum Framing {
  LINE,
  LEN32,
  RAW;

  public static final String LABEL = "line|len32|raw";
  public static final String HELP =
      "line: one message per LF (the default); len32: each after a 4-byte big-endian length; raw: a byte stream.";

  /** What completion offers, in place of the constants' names. */
  public static final class Words implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Arrays.stream(values()).map(Spelling::word).iterator();
    }
  }
}
