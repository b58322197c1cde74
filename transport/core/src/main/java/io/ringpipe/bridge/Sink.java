package io.ringpipe.bridge;

import static java.nio.ByteOrder.BIG_ENDIAN;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Sender;
import io.ringpipe.internal.end.StreamSender;
import io.ringpipe.pipe.PipeWriter;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Puts {@link Records} into the far channel, and remembers how far it has got.
 *
 * <p>A far pipe hides a batch until its last part is written, and the position and place move only
 * then. So whichever bridge stops or dies, the batch is either visible whole or sent again whole.
 */
final class Sink implements AutoCloseable {
  private final Sender sender;
  private final @Nullable PipeWriter pipe;
  private final Consumer<? super Notice> listener;

  private long position;
  private long place;
  private long openBatchBytes;
  private boolean midStream;
  private boolean justBroken;

  Sink(Sender sender, Consumer<? super Notice> listener) {
    this.sender = sender;
    this.listener = listener;
    pipe = sender instanceof PipeWriter writer ? writer : null;
    if (sender instanceof StreamSender stream) {
      stream.resumeStream();
    }
  }

  /** Publishes what is complete, and returns the position that it reaches. */
  long flush() {
    if (pipe != null) {
      pipe.flush();
    }
    return position;
  }

  long place() {
    return place;
  }

  /** Starts to serve a bridge out that it has not served before. */
  void adopt(Hello hello, boolean sameChannel) throws InterruptedException {
    position = hello.position();
    if (!sameChannel) {
      place = 0;
      if (midStream) {
        breakStream();
      }
    }
    if (hello.unconfirmed() > 0) {
      reportAndBreakStream(Notice.resent(hello.unconfirmed()));
    }
  }

  /** Takes back the parts of an unfinished batch. The next connection brings them again. */
  void dropOpenBatch() {
    while (pipe != null && pipe.unwrite()) {}
    openBatchBytes = 0;
  }

  void requireFits(int messageLength) {
    if (messageLength > sender.maxMessageSize()) {
      throw new MessageTooLargeException(
          "A message of "
              + messageLength
              + " bytes came for "
              + sender.path()
              + ", whose maxMessageSize is "
              + sender.maxMessageSize()
              + ". The bridge out keeps it. Create this channel with a larger maxMessageSize.");
    }
  }

  /** Acts on a whole, well-formed record, or returns false if the channel is full. */
  boolean offer(DirectBuffer buffer, int offset) throws InterruptedException {
    int kind = Records.kind(buffer, offset);
    int length = Records.length(buffer, offset);
    if (!Records.isMessage(kind)) {
      signal(kind, buffer, offset);
    } else if (!trySend(buffer, offset, length, kind == Records.PART)) {
      return false;
    }
    openBatchBytes += Records.HEADER_LENGTH + length;
    if (kind != Records.PART || pipe == null) {
      position += openBatchBytes;
      openBatchBytes = 0;
      place = Math.max(place, Records.place(buffer, offset));
      if (Records.isMessage(kind)) {
        midStream = true;
        justBroken = false;
      }
    }
    return true;
  }

  private boolean trySend(DirectBuffer buffer, int offset, int length, boolean more) {
    sender.type(Records.type(buffer, offset));
    int payload = offset + Records.HEADER_LENGTH;
    return pipe == null
        ? sender.trySend(buffer, payload, length)
        : pipe.tryWrite(buffer, payload, length, more);
  }

  private void signal(int kind, DirectBuffer buffer, int offset) throws InterruptedException {
    long next = Records.place(buffer, offset) + 1;
    switch (kind) {
      case Records.END_OF_STREAM -> {
        if (Records.type(buffer, offset) == PipeSource.PARTIAL_STREAM) {
          flagStreamAsPartial();
        }
        if (pipe != null) {
          pipe.endStream();
        }
        midStream = false;
        justBroken = false;
      }
      case Records.BROKEN_STREAM -> passOnBreak();
      case Records.WRITER_DIED -> {
        if (midStream) {
          passOnBreak();
        }
      }
      case Records.GAP ->
          reportAndBreakStream(
              Notice.gap(buffer.getLong(offset + Records.HEADER_LENGTH, BIG_ENDIAN), next));
      case Records.POSSIBLE_GAP -> listener.accept(Notice.possibleGap(next));
      case Records.POSSIBLE_REPEAT -> reportAndBreakStream(Notice.redelivered());
      default -> throw new IllegalArgumentException("A record has the kind " + kind + ".");
    }
  }

  private void passOnBreak() throws InterruptedException {
    if (pipe == null) {
      listener.accept(
          new Notice(
              Notice.Kind.BROKEN_STREAM,
              "The source pipe's stream was cut short: its writer aborted it or died."));
    }
    breakStream();
  }

  /** Reports a gap or repeat. The break tells a pipe's reader that the stream is no exact copy. */
  private void reportAndBreakStream(Notice notice) throws InterruptedException {
    listener.accept(notice);
    if (!justBroken) {
      breakStream();
    }
    flagStreamAsPartial();
  }

  private void flagStreamAsPartial() {
    if (sender instanceof StreamSender stream) {
      stream.flagStreamAsPartial();
    }
  }

  private void breakStream() throws InterruptedException {
    if (pipe != null) {
      pipe.abortStream();
    }
    midStream = false;
    justBroken = true;
  }

  @Override
  public void close() {
    sender.close();
  }
}
