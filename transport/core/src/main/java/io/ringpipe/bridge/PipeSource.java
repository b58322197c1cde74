package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.Peer;
import io.ringpipe.internal.end.Relayable;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeReader.StreamState;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Takes whole batches and stream marks from a pipe, and skips what has crossed already. */
final class PipeSource extends Source {
  /** The type of an end-of-stream record whose stream is not whole. Release 1.0 ignores it. */
  static final int PARTIAL_STREAM = 1;

  private static final DirectBuffer NO_PAYLOAD = new UnsafeBuffer(new byte[0]);

  /** How often an idle bridge asks the kernel about the writer. */
  private static final long LOOK_NANOS = MILLISECONDS.toNanos(50);

  private final PipeReader reader;
  private final Relayable frames;
  private long crossedUpTo;
  private boolean inBatch;
  private boolean afterMark;
  private boolean deathSent;

  /** A reader is not told of a writer that died before it opened, but the far one has to be. */
  private boolean writerDiedEarlier;

  private long lookedAtNanos = System.nanoTime();

  PipeSource(PipeReader reader, Backlog backlog, Consumer<? super Notice> listener) {
    super(reader, backlog, listener);
    this.reader = reader;
    frames = (Relayable) reader;
    frames.deferMarks();
    writerDiedEarlier = reader.peers().stream().anyMatch(peer -> peer.state() == Peer.State.DIED);
  }

  @Override
  void resumeAfter(long place) {
    crossedUpTo = place;
    if (place > 0) {
      frames.resumeStream();
    }
  }

  @Override
  int poll(long nowNanos) {
    if (backlog.isFull()) {
      return 0;
    }
    long marksBefore = frames.marksPassed();
    int count = pollMessages();
    // A batch appears whole, so its rest is there.
    for (int parts = count; inBatch && parts > 0; count += parts) {
      parts = pollMessages();
    }
    if (frames.marksPassed() != marksBefore) {
      addMark();
      return 1;
    }
    if (count == 0 && nowNanos - lookedAtNanos >= LOOK_NANOS) {
      lookedAtNanos = nowNanos;
      lookForDeath();
    }
    return count;
  }

  @Override
  public Action onMessage(DirectBuffer buffer, int offset, int length) {
    if (backlog.isFull() && !inBatch) {
      return Action.LEAVE;
    }
    // One more than its start, so that it lies beyond the end of a mark before it.
    long place = frames.position() + 1;
    if (crossedUpTo == 0 && !inBatch) {
      reportRedelivery();
    }
    inBatch = reader.more();
    if (place > crossedUpTo) {
      int kind = inBatch ? Records.PART : Records.MESSAGE;
      backlog.addMessage(kind, reader.type(), place, buffer, offset, length);
    }
    afterMark = false;
    deathSent = false;
    return Action.DEFER;
  }

  private void addMark() {
    StreamState state = reader.streamState();
    int kind =
        state == StreamState.ENDED
            ? Records.END_OF_STREAM
            : state == StreamState.BROKEN && !deathSent
                ? Records.BROKEN_STREAM
                : Records.WRITER_DIED;
    if (frames.position() > crossedUpTo) {
      boolean partial = kind == Records.END_OF_STREAM && !frames.endedWholeStream();
      backlog.addMessage(kind, partial ? PARTIAL_STREAM : 0, frames.position(), NO_PAYLOAD, 0, 0);
    }
    afterMark = true;
    deathSent = false;
    writerDiedEarlier = false;
  }

  /** A dead writer leaves no mark until its successor comes, which may be never. */
  private void lookForDeath() {
    if (afterMark || deathSent) {
      return;
    }
    if (reader.streamState() == StreamState.BROKEN) {
      backlog.addSignal(Records.BROKEN_STREAM, 0);
      deathSent = true;
    } else if (writerDiedEarlier && !reader.checkRead()) {
      backlog.addSignal(Records.WRITER_DIED, 0);
    }
    writerDiedEarlier = false;
  }
}
