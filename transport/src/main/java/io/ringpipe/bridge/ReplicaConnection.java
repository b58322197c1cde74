package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.ringpipe.Sender;
import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.bridge.Replication.Verdict;
import io.ringpipe.internal.end.Replicable.Replica;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/** A replica's side of one connection: it appends the records, syncs them and confirms them. */
final class ReplicaConnection implements AutoCloseable {
  private static final long HEARTBEAT_NANOS = MILLISECONDS.toNanos(200);

  /** From the end of one sync to the start of the next, so that a slow disk leaves time to work. */
  private static final long SYNC_PAUSE_NANOS = MILLISECONDS.toNanos(20);

  private enum State {
    AWAITING_VERDICT,
    FOLLOWING,
    REFUSED,
    MALFORMED
  }

  final Image image;
  private final Offer offer;
  private final Status status;
  private final MutableDirectBuffer receipt;
  private final ExclusivePublication receipts;
  private final Replica replica;
  private final Consumer<? super Notice> listener;
  private final ReceivedBytes received;

  private State state = State.AWAITING_VERDICT;
  private long next;
  private long kept;
  private long sentKept = Long.MIN_VALUE;
  private long sentAtNanos;
  private long syncAtNanos = System.nanoTime();

  ReplicaConnection(
      Image image,
      Offer offer,
      Status status,
      ExclusivePublication receipts,
      Replica replica,
      Consumer<? super Notice> listener) {
    this.image = image;
    received = new ReceivedBytes(image);
    this.offer = offer;
    this.status = status;
    this.receipts = receipts;
    this.replica = replica;
    this.listener = listener;
    receipt = status.encode();
  }

  int work(long nowNanos) {
    int work = 0;
    if (state == State.AWAITING_VERDICT && received.readFrames(1) > 0) {
      obey(Verdict.decode(received.buffer(), received.offset(), received.length()));
      received.skip(received.length());
    } else if (state == State.FOLLOWING) {
      work = append();
      syncIfDue(nowNanos);
    }
    if (kept != sentKept || nowNanos - sentAtNanos >= HEARTBEAT_NANOS) {
      Status.putKept(receipt, kept);
      if (receipts.offer(receipt) > 0) {
        sentKept = kept;
        sentAtNanos = nowNanos;
      }
    }
    return work;
  }

  private void obey(@Nullable Verdict verdict) {
    Refusal refusal = verdict == null ? null : verdict.refusal();
    if (verdict != null && refusal != null) {
      state = State.REFUSED;
      kept = Status.REFUSAL_HEARD;
      report(
          "Cannot follow "
              + image.sourceIdentity()
              + ". "
              + refusal.explain(status, verdict.number()));
    } else if (verdict == null
        || Refusal.atFirstSight(offer, status) != null
        || (status.end().hasHistory() && verdict.number() != status.end().next())) {
      drop("a malformed answer");
    } else {
      replica.follow(offer.origin(), verdict.number());
      state = State.FOLLOWING;
      next = verdict.number();
      kept = next;
    }
  }

  /** While the replica is full no frame is read, and so Aeron holds the source back. */
  private int append() {
    int work = hasWholeRecord() ? 0 : received.readFrames(ReceivedBytes.FRAME_LIMIT);
    while (hasWholeRecord()) {
      DirectBuffer bytes = received.buffer();
      int head = received.offset();
      int length = Replication.length(bytes, head);
      int payload = head + Replication.HEADER_LENGTH;
      if (!replica.tryAppend(
          Replication.type(bytes, head), Replication.time(bytes, head), bytes, payload, length)) {
        break;
      }
      received.skip(Replication.HEADER_LENGTH + length);
      next++;
      work++;
    }
    return work;
  }

  private void syncIfDue(long nowNanos) {
    if (kept < next && nowNanos - syncAtNanos >= 0) {
      replica.sync();
      kept = next;
      syncAtNanos = System.nanoTime() + SYNC_PAUSE_NANOS;
    }
  }

  private boolean hasWholeRecord() {
    if (state != State.FOLLOWING || received.length() < Replication.HEADER_LENGTH) {
      return false;
    }
    DirectBuffer bytes = received.buffer();
    int head = received.offset();
    int length = Replication.length(bytes, head);
    int type = Replication.type(bytes, head);
    if (length < 0
        || length > status.maxMessageSize()
        || type < 0
        || type > Sender.MAX_TYPE
        || Replication.sequence(bytes, head) != next) {
      drop("a malformed record in place of message " + next);
      return false;
    }
    return received.length() - Replication.HEADER_LENGTH >= length;
  }

  private void drop(String what) {
    state = State.MALFORMED;
    report("Dropped the connection from " + image.sourceIdentity() + ": it sent " + what + ".");
  }

  private void report(String text) {
    listener.accept(new Notice(Notice.Kind.LINK, text));
  }

  /** Tells whether the connection is broken, or the source has closed it or long been silent. */
  boolean isOver() {
    return state == State.MALFORMED || image.isClosed() || image.isEndOfStream();
  }

  @Override
  public void close() {
    receipts.close();
  }
}
