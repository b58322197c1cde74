package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.testing.Fuzzed;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * The len32 splitter against a plain reading of the format. An input is the longest message, the
 * longest read, and then the stream.
 */
public class Len32FuzzTest extends Fuzzed {
  private static final int STREAM_OFFSET = 2;

  private enum Ending {
    CLEAN,
    CUT_SHORT,
    TOO_LONG
  }

  private record Outcome(List<ByteBuffer> messages, Ending ending) {}

  @Override
  protected List<byte[]> seeds() {
    HexFormat hex = HexFormat.of();
    return List.of(
        hex.parseHex("0300" + "00000000" + "00000004" + "0a0b0c0d" + "00000001" + "ff"),
        hex.parseHex("ffff" + "00000100" + "55".repeat(256) + "00000002" + "0000"));
  }

  @Override
  protected void check(byte[] input) throws InterruptedException {
    if (input.length >= STREAM_OFFSET) {
      int maxLength = 1 + Byte.toUnsignedInt(input[0]);
      assertEquals(read(input, maxLength), split(input, maxLength));
    }
  }

  private static Outcome read(byte[] input, int maxLength) {
    List<ByteBuffer> messages = new ArrayList<>();
    ByteBuffer stream = ByteBuffer.wrap(input).position(STREAM_OFFSET);
    while (stream.remaining() >= Integer.BYTES) {
      long length = Integer.toUnsignedLong(stream.getInt());
      if (length > maxLength || length > stream.remaining()) {
        return new Outcome(messages, length > maxLength ? Ending.TOO_LONG : Ending.CUT_SHORT);
      }
      messages.add(stream.slice(stream.position(), (int) length));
      stream.position(stream.position() + (int) length);
    }
    return new Outcome(messages, stream.hasRemaining() ? Ending.CUT_SHORT : Ending.CLEAN);
  }

  private static Outcome split(byte[] input, int maxLength) throws InterruptedException {
    InputStream stream =
        new ByteArrayInputStream(input, STREAM_OFFSET, input.length - STREAM_OFFSET) {
          @Override
          public synchronized int read(byte[] bytes, int offset, int length) {
            return super.read(bytes, offset, Math.min(length, 1 + Byte.toUnsignedInt(input[1])));
          }
        };
    List<ByteBuffer> messages = new ArrayList<>();
    Splitter.Sink sink =
        (bytes, offset, length) ->
            messages.add(ByteBuffer.allocate(length).put(bytes, offset, length).flip());
    try {
      new Splitter(stream, maxLength, sink).split(Framing.LEN32);
      return new Outcome(messages, Ending.CLEAN);
    } catch (IOException e) {
      return new Outcome(messages, e instanceof EOFException ? Ending.CUT_SHORT : Ending.TOO_LONG);
    }
  }
}
