package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine.TypeConversionException;

class SplitterTest {
  private final List<byte[]> messages = new ArrayList<>();

  /** Feeds the input in seeded dribbles, as a pipe might. */
  private void split(Framing framing, int maxLength, byte[] input) throws Exception {
    Random random = new Random(input.length);
    InputStream dribbling =
        new ByteArrayInputStream(input) {
          @Override
          public synchronized int read(byte[] bytes, int offset, int length) {
            return super.read(
                bytes,
                offset,
                Math.min(length, 1 + random.nextInt(random.nextBoolean() ? 7 : 100_000)));
          }
        };
    new Splitter(
            dribbling,
            maxLength,
            (bytes, offset, length) ->
                messages.add(Arrays.copyOfRange(bytes, offset, offset + length)))
        .split(framing);
  }

  private List<String> texts() {
    return messages.stream().map(bytes -> new String(bytes, UTF_8)).toList();
  }

  @Test
  void linesSplitAtLineFeedsOnly() throws Exception {
    split(Framing.LINE, 4, "\n\nabc\r\na\rb\nlast".getBytes(UTF_8));
    assertEquals(List.of("", "", "abc\r", "a\rb", "last"), texts());
  }

  @Test
  void aLineMayBeLongerThanOneRead() throws Exception {
    String line = "x".repeat(300_000);
    split(Framing.LINE, line.length(), ("a\n" + line + "\nb\n").getBytes(UTF_8));
    assertEquals(List.of("a", line, "b"), texts());
  }

  @Test
  void aLineOverTheLimitIsNamed() {
    String message =
        assertThrows(
                IOException.class, () -> split(Framing.LINE, 4, "1234\n\n12345\n".getBytes(UTF_8)))
            .getMessage();
    assertTrue(message.contains("Line 3") && message.contains("--max-message"), message);
    assertEquals(List.of("1234", ""), texts());
  }

  @Test
  void lengthPrefixesAreBigEndianAndMayBeZero() throws Exception {
    split(Framing.LEN32, 2, new byte[] {0, 0, 0, 2, 'a', '\n', 0, 0, 0, 0});
    assertEquals(List.of("a\n", ""), texts());
  }

  @Test
  void aTruncatedOrOversizedPrefixedMessageIsNamedByItsOffset() {
    for (byte[] rest :
        List.of(new byte[] {0, 0}, new byte[] {0, 0, 0, 2, 'a'}, new byte[] {-1, -1, -1, -1})) {
      byte[] input =
          ByteBuffer.allocate(5 + rest.length).putInt(1).put((byte) 'a').put(rest).array();
      String message =
          assertThrows(IOException.class, () -> split(Framing.LEN32, 2, input)).getMessage();
      assertTrue(message.contains("essage 2") && message.contains("byte 5"), message);
    }
  }

  @Test
  void sizesAndTimesAreReadAsPeopleTypeThem() {
    Quantities.Size size = new Quantities.Size();
    assertEquals(
        List.of(7L, 64L << 10, 3L << 20, 1L << 30),
        Stream.of("7", "64k", "3MiB", "1G").map(size::convert).toList());
    assertThrows(TypeConversionException.class, () -> size.convert("99999999999g"));
    assertThrows(TypeConversionException.class, () -> size.convert("-1"));
    assertEquals(
        List.of(250L, 1500L, 5000L, 120_000L),
        Stream.of("250ms", "1.5s", "5", "2m")
            .map(text -> new Quantities.Time().convert(text).toMillis())
            .toList());
  }
}
