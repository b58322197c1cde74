package io.ringpipe.cli;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** Cuts a byte stream into messages, in memory bounded by the longest one. */
final class Splitter {
  private static final int READ_LENGTH = 64 * 1024;

  /** Takes the messages. */
  interface Sink {
    void accept(byte[] bytes, int offset, int length) throws InterruptedException;
  }

  private final InputStream in;
  private final int maxLength;
  private final Sink sink;
  private byte[] buffer = new byte[READ_LENGTH];
  private int start;
  private int end;

  Splitter(InputStream in, int maxLength, Sink sink) {
    this.in = in;
    this.maxLength = maxLength;
    this.sink = sink;
  }

  /** Passes on each message as soon as it is whole. Bad input is an IOException that says where. */
  void split(Framing framing) throws IOException, InterruptedException {
    switch (framing) {
      case LINE -> splitLines();
      case LEN32 -> splitByLength();
      case RAW -> splitAnywhere();
    }
  }

  private void splitLines() throws IOException, InterruptedException {
    long line = 1;
    int length = 0;
    while (start + length < end || readMore()) {
      if (buffer[start + length] == '\n') {
        pass(length);
        start++;
        line++;
        length = 0;
      } else if (++length > maxLength) {
        throw tooLong("Line " + line + " is longer than");
      }
    }
    if (length > 0) {
      pass(length);
    }
  }

  private void splitByLength() throws IOException, InterruptedException {
    long streamOffset = 0;
    for (long message = 1; start < end || readMore(); message++) {
      require(Integer.BYTES, message, streamOffset);
      long length = 0;
      for (int i = 0; i < Integer.BYTES; i++) {
        length = length << Byte.SIZE | Byte.toUnsignedInt(buffer[start++]);
      }
      if (length > maxLength) {
        throw tooLong(
            "Message "
                + message
                + ", at byte "
                + streamOffset
                + ", declares "
                + length
                + " bytes, more than");
      }
      require((int) length, message, streamOffset);
      pass((int) length);
      streamOffset += Integer.BYTES + length;
    }
  }

  private void splitAnywhere() throws IOException, InterruptedException {
    while (start < end || readMore()) {
      pass(Math.min(end - start, maxLength));
    }
  }

  private void pass(int length) throws InterruptedException {
    sink.accept(buffer, start, length);
    start += length;
  }

  private void require(int length, long message, long streamOffset) throws IOException {
    while (end - start < length) {
      if (!readMore()) {
        throw new EOFException(
            "The input ends inside message "
                + message
                + ", which starts at byte "
                + streamOffset
                + ": "
                + (length - (end - start))
                + " more bytes were expected. Check that it is whole and in len32 framing.");
      }
    }
  }

  private boolean readMore() throws IOException {
    if (start > 0) {
      System.arraycopy(buffer, start, buffer, 0, end - start);
      end -= start;
      start = 0;
    }
    if (end == buffer.length) {
      buffer = Arrays.copyOf(buffer, (int) Math.min(2L * end, (long) maxLength + READ_LENGTH));
    }
    int count = in.read(buffer, end, buffer.length - end);
    end += Math.max(0, count);
    return count >= 0;
  }

  private IOException tooLong(String finding) {
    return new IOException(
        finding
            + " the channel's limit of "
            + maxLength
            + " bytes. Everything before it was sent. Raise --max-message on a new channel.");
  }
}
