package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Codec;
import io.grpc.Compressor;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.Status;
import io.grpc.internal.StatsTraceContext;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;

/** Turns one call's messages into frames. The marshaller runs here, outside every lock. */
final class MessageWriter {
  private final CallStream call;
  private final Outbox outbox;
  private final StatsTraceContext stats;
  private Compressor compressor = Codec.Identity.NONE;
  private boolean compresses = true;
  private int maxSize = Integer.MAX_VALUE;
  private int sequence;

  MessageWriter(CallStream call, Outbox outbox, StatsTraceContext stats) {
    this.call = call;
    this.outbox = outbox;
    this.stats = stats;
  }

  void compressor(Compressor chosen) {
    compressor = requireNonNull(chosen, "compressor");
  }

  void compresses(boolean enabled) {
    compresses = enabled;
  }

  void maxSize(int bytes) {
    maxSize = bytes;
  }

  void write(InputStream message) throws IOException {
    stats.outboundMessage(sequence);
    boolean sized = message instanceof KnownLength || message instanceof ByteArrayInputStream;
    int length = sized ? message.available() : -1;
    boolean compress = compresses && !compressor.equals(Codec.Identity.NONE) && length != 0;
    long plainLength;
    if (sized && !compress) {
      FrameOutput frames = new FrameOutput(length, (byte) 0);
      plainLength = copy(message, frames);
      frames.finish();
    } else {
      ByteArrayOutputStream whole = new ByteArrayOutputStream();
      try (OutputStream target = compress ? compressor.compress(whole) : whole) {
        plainLength = copy(message, target);
      }
      requireFits(plainLength);
      length = whole.size();
      FrameOutput frames = new FrameOutput(length, compress ? Frames.COMPRESSED : 0);
      whole.writeTo(frames);
      frames.finish();
    }
    stats.outboundUncompressedSize(plainLength);
    stats.outboundWireSize(length);
    stats.outboundMessageSent(sequence++, length, plainLength);
  }

  private static long copy(InputStream message, OutputStream target) throws IOException {
    return message instanceof Drainable drainable
        ? drainable.drainTo(target)
        : message.transferTo(target);
  }

  private void requireFits(long length) {
    if (length > maxSize) {
      throw Status.RESOURCE_EXHAUSTED
          .withDescription("message too large " + length + " > " + maxSize)
          .asRuntimeException();
    }
  }

  /** Sends a short message as one frame, and a long one piece by piece as it is written. */
  private final class FrameOutput extends OutputStream {
    private final int length;
    private final boolean fragmented;

    /** The only frame of a short message, or the place where a long one's small writes gather. */
    private final byte[] buffer;

    private int offset;
    private int written;

    FrameOutput(int length, byte flags) {
      requireFits(length);
      this.length = length;
      fragmented = length > Frames.MAX_FRAGMENT;
      byte[] first =
          Frames.allocate(Frames.MESSAGE, flags, length, call.id(), fragmented ? 0 : length);
      if (fragmented) {
        outbox.send(call.backlog(), first, false);
        buffer = new byte[Frames.MAX_FRAGMENT];
      } else {
        buffer = first;
        offset = Frames.HEADER_LENGTH;
      }
    }

    @Override
    public void write(int b) throws IOException {
      write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int from, int count) throws IOException {
      Objects.checkFromIndexSize(from, count, bytes.length);
      if (count > length - written) {
        throw new IOException("The message is longer than the " + length + " bytes it announced");
      }
      written += count;
      for (int at = from, end = from + count; at < end; ) {
        int piece = Math.min(end - at, buffer.length - offset);
        if (fragmented && piece == buffer.length) {
          outbox.sendFragment(call.backlog(), call.id(), bytes, at, piece);
        } else {
          System.arraycopy(bytes, at, buffer, offset, piece);
          offset += piece;
          if (fragmented && offset == buffer.length) {
            sendGathered();
          }
        }
        at += piece;
      }
    }

    private void sendGathered() {
      outbox.sendFragment(call.backlog(), call.id(), buffer, 0, offset);
      offset = 0;
    }

    void finish() throws IOException {
      if (written != length) {
        throw new IOException("The message has " + written + " bytes, and announced " + length);
      }
      if (!fragmented) {
        outbox.send(call.backlog(), buffer, false);
      } else if (offset > 0) {
        sendGathered();
      }
    }
  }
}
