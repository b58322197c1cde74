package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Writes text, some of which other processes chose. */
final class Terminal {
  /** Characters that move the cursor, start an escape sequence, reorder a line or do not show. */
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  /** The common characters that take two columns: Chinese, Japanese and Korean ones, and emoji. */
  private static final Pattern WIDE =
      Pattern.compile(
          "[\\p{IsIdeographic}\\x{3000}-\\x{30ff}\\x{ac00}-\\x{d7a3}\\x{1f300}-\\x{1faff}]");

  private static final OutputStream STDOUT = new FileOutputStream(FileDescriptor.out);

  private Terminal() {}

  /** Spells each unprintable character as Java and JSON do. */
  static String printable(String text) {
    return UNPRINTABLE
        .matcher(text)
        .replaceAll(found -> Matcher.quoteReplacement(spell(found.group())));
  }

  /** Returns about how many columns printable text takes. */
  static int width(String text) {
    return text.codePointCount(0, text.length()) + (int) WIDE.matcher(text).results().count();
  }

  static String spell(String characters) {
    return characters.chars().mapToObj("\\u%04x"::formatted).collect(Collectors.joining());
  }

  /** Writes UTF-8 to stdout. Unlike System.out, it tells when nobody reads any more. */
  static void print(String text) throws IOException {
    try {
      STDOUT.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      throw new IOException("Cannot write to stdout (" + e.getMessage() + ").", e);
    }
  }

  /** Writes one line to stderr, for a command that goes on. */
  static void warn(String command, String message) {
    System.err.println("ringpipe " + command + ": " + printable(message));
  }

  static String messages(long count) {
    return count + (count == 1 ? " message" : " messages");
  }
}
