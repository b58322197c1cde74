package io.ringpipe.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.internal.kind.PeekedMessage;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;

/** One message on one line, for people. No byte of it reaches the terminal as a control. */
public final class MessageFormat {
  /** All nine digits, so that lines align, and a time that is pasted finds the same message. */
  public static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSSSSSSS'Z'").withZone(ZoneOffset.UTC);

  private MessageFormat() {}

  public static String text(PeekedMessage message) {
    return line(message, escape(message.payload()));
  }

  public static String hex(PeekedMessage message) {
    return line(message, HexFormat.of().formatHex(message.payload()));
  }

  private static String line(PeekedMessage message, String payload) {
    StringBuilder line = new StringBuilder().append(message.number());
    message.time().ifPresent(time -> line.append(' ').append(TIME.format(time)));
    message.type().ifPresent(type -> line.append(" type=").append(type));
    message.key().ifPresent(key -> line.append(" key=").append(key));
    return line.append(' ').append(payload).append('\n').toString();
  }

  /** Decodes what is UTF-8, and spells every other byte in hexadecimal. */
  private static String escape(byte[] payload) {
    StringBuilder text = new StringBuilder();
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer bytes = ByteBuffer.wrap(payload);
    CharBuffer decoded = CharBuffer.allocate(payload.length);
    while (bytes.hasRemaining()) {
      CoderResult result = decoder.decode(bytes, decoded.clear(), true);
      text.append(Terminal.printable(decoded.flip().toString().replace("\\", "\\\\")));
      for (int bad = result.isError() ? result.length() : 0; bad > 0; bad--) {
        text.append("\\x").append(HexFormat.of().toHexDigits(bytes.get()));
      }
    }
    return text.toString();
  }
}
