package io.ringpipe.cli;

import io.ringpipe.ControlledHandler;
import io.ringpipe.Receiver;
import io.ringpipe.pipe.PipeReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.WritableByteChannel;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/** Writes a receiver's messages out in blocks, and consumes only those that were written whole. */
final class MessageOutput {
  private static final int BLOCK_BYTES = 64 * 1024;
  private static final int BLOCK_MESSAGES = 4096;

  private final Receiver receiver;
  private final Framing framing;
  private final WritableByteChannel out;
  private final ExpandableArrayBuffer block = new ExpandableArrayBuffer(BLOCK_BYTES);
  private final ControlledHandler appender = this::append;
  private int length;
  private boolean insideBatch;

  MessageOutput(Receiver receiver, Framing framing, WritableByteChannel out) {
    this.receiver = receiver;
    this.framing = framing;
    this.out = out;
  }

  /** Writes up to so many of the messages that are waiting, and returns their number. */
  int writeSome(long most) throws IOException {
    length = 0;
    int count;
    try {
      count = receiver.controlledPoll(appender, (int) Math.min(most, BLOCK_MESSAGES));
    } finally {
      // Also after a damaged frame: the messages before it are good.
      writeBlock();
    }
    return count;
  }

  /** Tells whether the last message written is a part of a pipe's batch, and more parts follow. */
  boolean isInsideBatch() {
    return insideBatch;
  }

  private void writeBlock() throws IOException {
    try {
      for (ByteBuffer bytes = ByteBuffer.wrap(block.byteArray(), 0, length);
          bytes.hasRemaining(); ) {
        out.write(bytes);
      }
    } catch (IOException e) {
      throw new IOException(
          "Cannot write to stdout ("
              + e.getMessage()
              + "). The messages of the failed write are not consumed.",
          e);
    }
    receiver.consumeDeferred();
  }

  private ControlledHandler.Action append(DirectBuffer buffer, int offset, int messageLength) {
    if (length >= BLOCK_BYTES) {
      return ControlledHandler.Action.LEAVE;
    }
    ReadingOptions.warnOfLoss(receiver, "recv");
    if (framing == Framing.LEN32) {
      block.putInt(length, messageLength, ByteOrder.BIG_ENDIAN);
      length += Integer.BYTES;
    }
    block.putBytes(length, buffer, offset, messageLength);
    length += messageLength;
    if (framing == Framing.LINE) {
      block.putByte(length++, (byte) '\n');
    }
    insideBatch = receiver instanceof PipeReader reader && reader.more();
    return ControlledHandler.Action.DEFER;
  }
}
