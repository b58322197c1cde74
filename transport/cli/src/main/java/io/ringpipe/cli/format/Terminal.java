package io.ringpipe.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.internal.metrics.Spelling;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.regex.Pattern;

/** Writes text, some of which other processes chose. */
public final class Terminal {
  /** The common characters that take two columns: Chinese, Japanese and Korean ones, and emoji. */
  private static final Pattern WIDE =
      Pattern.compile(
          "[\\p{IsIdeographic}\\x{3000}-\\x{30ff}\\x{ac00}-\\x{d7a3}\\x{1f300}-\\x{1faff}]");

  private static final OutputStream STDOUT = new FileOutputStream(FileDescriptor.out);

  private Terminal() {}

  /** Spells each unprintable character as Java and JSON do. */
  public static String printable(String text) {
    return Spelling.printable(text);
  }

  /** Returns about how many columns printable text takes. */
  static int width(String text) {
    return text.codePointCount(0, text.length()) + (int) WIDE.matcher(text).results().count();
  }

  /** Writes UTF-8 to stdout. Unlike System.out, it tells when nobody reads any more. */
  public static void print(String text) throws IOException {
    try {
      STDOUT.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      throw new IOException("Cannot write to stdout (" + e.getMessage() + ").", e);
    }
  }

  /** Writes one line to stderr, for a command that goes on. */
  public static void warn(String command, String message) {
    System.err.println("ringpipe " + command + ": " + printable(message));
  }

  public static String messages(long count) {
    return count + (count == 1 ? " message" : " messages");
  }
}
