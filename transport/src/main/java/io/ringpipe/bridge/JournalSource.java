package io.ringpipe.bridge;

import io.aeron.ExclusivePublication;
import io.ringpipe.ControlledHandler;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.bridge.Replication.Verdict;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.end.Replicable;
import io.ringpipe.internal.end.Replicable.Point;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Objects;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a journal for its replica. A reader with no name runs ahead, and a named one follows the
 * receipts. The journal itself is the backlog, so nothing is kept for sending again.
 */
final class JournalSource implements ControlledHandler, AutoCloseable {
  /** One message may go beyond it. */
  private static final int BATCH_BYTES = 64 << 10;

  private final Journal journal;
  private final String name;
  private final Replicable.Hold hold;
  private final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
  private @Nullable JournalReader reader;
  private int sent;
  private int end;
  private long next;
  private long kept;
  private boolean metGap;
  private boolean isNameNew;
  private boolean hasStarted;
  private boolean wasRefused;

  JournalSource(Journal journal, InetSocketAddress remote) {
    this.journal = journal;
    name = "bridge-to-" + Addresses.text(remote);
    isNameNew = journal.readers().stream().noneMatch(known -> known.name().equals(name));
    hold = ((Replicable) journal).openHold(name);
  }

  Path path() {
    return journal.path();
  }

  /** Says that the bridge runs, so that the journal waits for its replica from now on. */
  void markStarted() {
    hasStarted = true;
  }

  Offer offer(long connection, int receiptPort) {
    return new Offer(connection, hold.origin(), hold.maxMessageSize(), receiptPort);
  }

  /** Goes to where a replica ends, unless that must be refused. */
  Verdict resume(Offer offer, Status replica) {
    Verdict verdict = judge(offer, replica);
    wasRefused = verdict.refusal() != null;
    isNameNew &= wasRefused;
    return verdict;
  }

  private Verdict judge(Offer offer, Status replica) {
    Refusal refusal = Refusal.atFirstSight(offer, replica);
    if (refusal != null) {
      return new Verdict(refusal, offer.maxMessageSize());
    }
    Point theirs = replica.end();
    while (true) {
      Point ours = hold.pointBefore(theirs.hasHistory() ? theirs.next() : 1);
      if (theirs.hasHistory() && !ours.matches(theirs)) {
        return new Verdict(
            ours.next() < theirs.next()
                ? Refusal.AHEAD
                : ours.next() > theirs.next() ? Refusal.GAP : Refusal.DIVERGED,
            ours.next());
      }
      if (tryStartAt(ours.next())) {
        return new Verdict(null, next);
      }
    }
  }

  /** Returns false if retention has just taken the message. */
  private boolean tryStartAt(long sequence) {
    CloseHelper.close(reader);
    reader = null;
    if (!hold.tryKeepFrom(sequence)) {
      return false;
    }
    try {
      reader = journal.skipDamaged(false).startAt(sequence).reader();
    } catch (SequenceUnavailableException e) {
      if (hold.pointBefore(sequence).next() == sequence) {
        throw e;
      }
      return false;
    }
    next = sequence;
    kept = sequence;
    sent = 0;
    end = 0;
    metGap = false;
    return true;
  }

  /** Offers as much as Aeron takes, and returns a work count. */
  int sendTo(ExclusivePublication publication, boolean takesMore) {
    int work = 0;
    if (sent == end && takesMore && !metGap) {
      sent = 0;
      end = 0;
      work = Objects.requireNonNull(reader).controlledPoll(this, Integer.MAX_VALUE);
    }
    while (sent < end) {
      int length = Math.min(end - sent, publication.maxPayloadLength());
      if (publication.offer(bytes, sent, length) < 0) {
        break;
      }
      sent += length;
      work++;
    }
    return work;
  }

  @Override
  public Action onMessage(DirectBuffer buffer, int offset, int length) {
    JournalReader from = Objects.requireNonNull(reader);
    metGap = from.sequence() != next;
    if (metGap || end >= BATCH_BYTES) {
      return Action.LEAVE;
    }
    Replication.putHeader(bytes, end, length, from.type(), next++, from.timeNanos());
    bytes.putBytes(end + Replication.HEADER_LENGTH, buffer, offset, length);
    end += Replication.HEADER_LENGTH + length;
    return Action.CONSUME;
  }

  /** Tells whether the replica has all that comes before a gap, so that it can go no further. */
  boolean isAtGap() {
    return metGap && isConfirmed();
  }

  /** Lets retention have what a receipt covers. Returns false if that was never sent. */
  boolean confirm(long keptBefore) {
    if (keptBefore > next) {
      return false;
    }
    if (keptBefore > kept) {
      kept = keptBefore;
      hold.tryKeepFrom(kept);
    }
    return true;
  }

  boolean isConfirmed() {
    return kept == next;
  }

  @Override
  public void close() {
    CloseHelper.closeAll(reader, hold);
    // A wrong address or replica must leave nothing that holds the appenders back.
    if (isNameNew && (wasRefused || !hasStarted)) {
      journal.dropReader(name);
    }
  }
}
