package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.bridge.Replication.Verdict;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Feeds a replica from what one connection brings: the source's verdict, and then its records. */
final class Follower {
  /** From the end of one sync to the start of the next, so that a slow disk leaves time to work. */
  private static final long SYNC_PAUSE_NANOS = MILLISECONDS.toNanos(20);

  enum State {
    AWAITING_VERDICT,
    FOLLOWING,
    REFUSED,
    MALFORMED
  }

  private final String sender;
  private final Offer offer;
  private final Status status;
  private final ReceivedBytes received;
  private final ReplicaEnd replica;
  private final Consumer<? super Notice> listener;

  private State state = State.AWAITING_VERDICT;
  private long kept;
  private long syncAtNanos = System.nanoTime();

  Follower(
      String sender,
      Offer offer,
      Status status,
      ReceivedBytes received,
      ReplicaEnd replica,
      Consumer<? super Notice> listener) {
    this.sender = sender;
    this.offer = offer;
    this.status = status;
    this.received = received;
    this.replica = replica;
    this.listener = listener;
  }

  State state() {
    return state;
  }

  /** Returns what the next receipt says: all messages before this one are safe. */
  long kept() {
    return kept;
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
    return work;
  }

  private void obey(@Nullable Verdict verdict) {
    Refusal refusal = verdict == null ? null : verdict.refusal();
    if (verdict != null && refusal != null) {
      state = State.REFUSED;
      kept = Status.REFUSAL_HEARD;
      report("Cannot follow " + sender + ". " + refusal.explain(status, verdict.number()));
    } else if (verdict == null
        || Refusal.atFirstSight(offer, status) != null
        || !replica.canStartAt(verdict.number())) {
      drop("a malformed answer");
    } else {
      for (String name : replica.follow(offer.origin(), verdict.number())) {
        report(
            "The named reader \""
                + name
                + "\" is closed, and would hold the source back. It is lossy until it is next opened.");
      }
      state = State.FOLLOWING;
      kept = verdict.number();
    }
  }

  /** While the replica is full no frame is read, and so Aeron holds the source back. */
  private int append() {
    int work = hasWholeRecord() ? 0 : received.readFrames(ReceivedBytes.FRAME_LIMIT);
    while (hasWholeRecord()) {
      DirectBuffer bytes = received.buffer();
      int head = received.offset();
      int length = Replication.length(bytes, head);
      if (!replica.accept(
          Replication.type(bytes, head),
          Replication.sequence(bytes, head),
          Replication.time(bytes, head),
          bytes,
          head + Replication.HEADER_LENGTH,
          length)) {
        break;
      }
      received.skip(Replication.HEADER_LENGTH + length);
      work++;
    }
    return work;
  }

  private void syncIfDue(long nowNanos) {
    if (kept < replica.appendedBefore() && nowNanos - syncAtNanos >= 0) {
      replica.sync();
      kept = replica.appendedBefore();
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
    if (!replica.isWellFormed(
        Replication.type(bytes, head),
        Replication.sequence(bytes, head),
        Replication.time(bytes, head),
        length)) {
      drop("a malformed record in place of message " + replica.next());
      return false;
    }
    return received.length() - Replication.HEADER_LENGTH >= length;
  }

  private void drop(String what) {
    state = State.MALFORMED;
    report("Dropped the connection from " + sender + ": it sent " + what + ".");
  }

  private void report(String text) {
    listener.accept(new Notice(Notice.Kind.LINK, text));
  }
}
