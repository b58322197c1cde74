package io.ringpipe.pipe;

import io.ringpipe.MessageHandler;
import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.wait.Waiter;
import io.ringpipe.pipe.PipeReader.StreamState;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/** One writer's stream as bytes. It polls, since a blocking receive passes over a broken mark. */
final class PipeInputStream extends InputStream {
  private final ReadingEnd reader;
  private final ExpandableArrayBuffer message = new ExpandableArrayBuffer();
  private final MessageHandler keeper = this::keep;
  private final BooleanSupplier cutShort = this::isCutShort;
  private int position;
  private int limit;
  private boolean begun;
  private StreamState state = StreamState.OPEN;
  private volatile boolean closed;

  PipeInputStream(ReadingEnd reader) {
    this.reader = reader;
  }

  private void keep(DirectBuffer buffer, int offset, int length) {
    message.putBytes(0, buffer, offset, length);
    position = 0;
    limit = length;
    begun = true;
  }

  @Override
  public int read() throws IOException {
    return fill() ? Byte.toUnsignedInt(message.getByte(position++)) : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (length == 0) {
      return 0;
    }
    if (!fill()) {
      return -1;
    }
    int count = Math.min(length, limit - position);
    message.getBytes(position, bytes, offset, count);
    position += count;
    return count;
  }

  /** Waits until there is a byte to read, or returns false at the end of the stream. */
  private boolean fill() throws IOException {
    requireOpen();
    try {
      while (position == limit && state == StreamState.OPEN) {
        advance();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while reading from " + reader.path() + ".");
    } catch (RingpipeException e) {
      throw new IOException(e.getMessage(), e);
    }
    if (state == StreamState.BROKEN) {
      throw new IOException(
          "The stream on "
              + reader.path()
              + " was cut short: its writer aborted it, died or left without ending it.");
    }
    if (state == StreamState.ENDED && !reader.endedWholeStream()) {
      throw new IOException(
          "What was read from "
              + reader.path()
              + " is not one whole stream: an earlier reader took its start, or more than one writer sent it. Have it sent again.");
    }
    return position < limit;
  }

  private void advance() throws InterruptedException {
    if (!reader.awaitUnless(cutShort, Waiter.FOREVER)) {
      state = StreamState.BROKEN;
    } else if (reader.poll(keeper, 1) == 0) {
      state = reader.streamState();
    }
  }

  private boolean isCutShort() {
    return reader.streamState() == StreamState.BROKEN || wasAbandoned();
  }

  /** The look at the pipe comes last, to find what the writer sent just before it left. */
  private boolean wasAbandoned() {
    return begun
        && reader.peers().stream().allMatch(writer -> writer.state() == Peer.State.LEFT)
        && !reader.isReady();
  }

  @Override
  public int available() throws IOException {
    requireOpen();
    try {
      while (position == limit && state == StreamState.OPEN && reader.checkRead()) {
        reader.poll(keeper, 1);
      }
    } catch (RingpipeException e) {
      throw new IOException(e.getMessage(), e);
    }
    return limit - position;
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new IOException("The stream from " + reader.path() + " is closed.");
    }
  }

  @Override
  public void close() {
    closed = true;
    reader.close();
  }
}
