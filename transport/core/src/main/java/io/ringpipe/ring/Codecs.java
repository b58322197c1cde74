package io.ringpipe.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** The codecs that are built in. */
final class Codecs {
  static final Codec<byte[]> BYTES = new Bytes();
  static final Codec<String> STRINGS = new Strings();

  private Codecs() {}

  private static final class Bytes implements Codec<byte[]> {
    @Override
    public int encode(byte[] value, MutableDirectBuffer buffer) {
      buffer.putBytes(0, value);
      return value.length;
    }

    @Override
    public byte[] decode(DirectBuffer buffer, int offset, int length) {
      byte[] bytes = new byte[length];
      buffer.getBytes(offset, bytes);
      return bytes;
    }
  }

  /** Strict, since String's own conversions replace what they cannot convert without a word. */
  private static final class Strings implements Codec<String> {
    @Override
    public int encode(String value, MutableDirectBuffer buffer) {
      try {
        ByteBuffer bytes = UTF_8.newEncoder().encode(CharBuffer.wrap(value.toCharArray()));
        buffer.putBytes(0, bytes, 0, bytes.limit());
        return bytes.limit();
      } catch (CharacterCodingException e) {
        throw new IllegalArgumentException("A string with a lone surrogate has no UTF-8 form.", e);
      }
    }

    @Override
    public String decode(DirectBuffer buffer, int offset, int length) {
      try {
        ByteBuffer bytes = ByteBuffer.wrap(BYTES.decode(buffer, offset, length));
        return UTF_8.newDecoder().decode(bytes).toString();
      } catch (CharacterCodingException e) {
        throw new IllegalArgumentException("The message is not UTF-8.", e);
      }
    }
  }
}
