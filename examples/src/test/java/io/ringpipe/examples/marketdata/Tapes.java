package io.ringpipe.examples.marketdata;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;

/** Makes and reads the contents of ITCH files. */
final class Tapes {
  private Tapes() {}

  static List<ByteBuffer> generate(long seed, int count) throws IOException {
    return drain(new ItchGenerator(seed, count));
  }

  static List<ByteBuffer> read(byte[] file) throws IOException {
    return drain(new ItchReader("tape", new ByteArrayInputStream(file), file.length));
  }

  private static List<ByteBuffer> drain(ItchSource source) throws IOException {
    try (source) {
      List<ByteBuffer> messages = new ArrayList<>();
      byte[] message = new byte[Itch.MAX_LENGTH];
      for (int length = source.next(message); length > 0; length = source.next(message)) {
        messages.add(ByteBuffer.wrap(Arrays.copyOf(message, length)));
      }
      return messages;
    }
  }

  static byte[] write(List<ByteBuffer> messages, boolean fillPrefixes) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(file);
    for (ByteBuffer message : messages) {
      byte[] bytes = new byte[message.remaining()];
      message.get(0, bytes);
      out.writeShort(fillPrefixes ? bytes.length : 0);
      out.write(bytes);
    }
    return file.toByteArray();
  }

  static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(file)) {
      out.write(plain);
    }
    return file.toByteArray();
  }
}
