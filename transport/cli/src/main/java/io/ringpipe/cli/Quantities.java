package io.ringpipe.cli;

import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses sizes and times as people type them. */
final class Quantities {
  private static final Pattern SIZE =
      Pattern.compile("(\\d+)\\s*(?:([kmg])i?)?b?", Pattern.CASE_INSENSITIVE);
  private static final Pattern TIME = Pattern.compile("(\\d+(?:\\.\\d+)?)\\s*(us|ms|s|m|h|d)?");

  private Quantities() {}

  /** Bytes, with k, m or g for powers of 1024. */
  static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      Matcher size = SIZE.matcher(text);
      if (!size.matches()) {
        throw new TypeConversionException(
            "'" + text + "' is not a size such as 4096, 64k, 16m or 1g");
      }
      int shift =
          size.group(2) == null
              ? 0
              : 10 * (1 + "kmg".indexOf(size.group(2).toLowerCase(Locale.ROOT)));
      try {
        return Math.multiplyExact(Long.parseLong(size.group(1)), 1L << shift);
      } catch (ArithmeticException | NumberFormatException e) {
        throw new TypeConversionException("'" + text + "' is too large a size");
      }
    }
  }

  /** A time in seconds, unless it has a unit. */
  static final class Time implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Matcher time = TIME.matcher(text);
      if (!time.matches()) {
        throw new TypeConversionException("'" + text + "' is not a time such as 250ms, 5s or 2m");
      }
      double unitNanos =
          switch (Objects.requireNonNullElse(time.group(2), "s")) {
            case "us" -> 1e3;
            case "ms" -> 1e6;
            case "m" -> 60e9;
            case "h" -> 3600e9;
            case "d" -> 86400e9;
            default -> 1e9;
          };
      return Duration.ofNanos((long) (Double.parseDouble(time.group(1)) * unitNanos));
    }
  }
}
