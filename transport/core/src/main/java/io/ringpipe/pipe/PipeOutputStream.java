package io.ringpipe.pipe;

import io.ringpipe.RingpipeException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.Objects;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A pipe's writing end as a stream of bytes, for one thread at a time. Each write is sent at once,
 * as one or more messages, and waits for room; wrap it in a {@link java.io.BufferedOutputStream} to
 * write single bytes. After a write has failed or was interrupted, the stream is broken: later
 * writes throw, and the reader never sees a clean end.
 */
public final class PipeOutputStream extends OutputStream {
  private final PipeWriter writer;
  private final byte[] oneByte = new byte[1];
  private final UnsafeBuffer source = new UnsafeBuffer(oneByte);
  private boolean broken;
  private boolean closed;

  PipeOutputStream(PipeWriter writer) {
    this.writer = writer;
  }

  @Override
  public void write(int value) throws IOException {
    oneByte[0] = (byte) value;
    write(oneByte, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (closed || broken) {
      throw new IOException(
          "The stream to " + writer.path() + " is " + (closed ? "closed." : "broken. Close it."));
    }
    source.wrap(bytes);
    broken = true;
    int sent = 0;
    try {
      while (sent < length) {
        int part = Math.min(length - sent, writer.maxMessageSize());
        writer.send(source, offset + sent, part);
        sent += part;
      }
      broken = false;
    } catch (InterruptedException e) {
      InterruptedIOException interrupted = interrupted();
      interrupted.bytesTransferred = sent;
      throw interrupted;
    } catch (RingpipeException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      source.wrap(oneByte);
    }
  }

  /** Closes the stream as cut short, so that its reader gets an exception in place of the end. */
  public void abort() throws IOException {
    broken = true;
    close();
  }

  /**
   * Marks the end of the stream and closes the writing end. It waits for the reader only if the
   * stream is empty, and the pipe too full for another mark.
   */
  @Override
  public void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    // A pending interrupt must not cost the mark: without one, a whole stream counts as broken.
    boolean wasInterrupted = Thread.interrupted();
    try (writer) {
      if (broken) {
        writer.abortStream();
      } else {
        writer.endStream();
      }
    } catch (InterruptedException e) {
      throw interrupted();
    } catch (RingpipeException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      if (wasInterrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("Interrupted while writing to " + writer.path() + ".");
  }
}
