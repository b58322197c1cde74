package io.ringpipe.bridge;

import io.aeron.ExclusivePublication;
import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.bridge.Replication.Verdict;
import io.ringpipe.internal.journal.replica.HistoryPoint;
import io.ringpipe.internal.journal.replica.RecordSink;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.internal.journal.replica.SourceEnd;
import io.ringpipe.journal.Journal;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/**
 * Reads a journal for its replica, and keeps what that has yet to confirm. The journal itself is
 * the backlog, so nothing is kept for sending again.
 */
final class JournalSource implements RecordSink, AutoCloseable {
  /** One message may go beyond it. */
  private static final int BATCH_BYTES = 64 << 10;

  private final Journal journal;
  private final String name;
  private final SourceEnd source;
  private final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
  private int sent;
  private int end;
  private long kept;
  private long offeredOrigin;
  private boolean isNameNew;
  private boolean hasStarted;
  private boolean wasRefused;

  JournalSource(Journal journal, InetSocketAddress remote) {
    this.journal = journal;
    name = "bridge-to-" + Addresses.text(remote);
    isNameNew = journal.readers().stream().noneMatch(known -> known.name().equals(name));
    source = ((Replicable) journal).openSource(name);
  }

  Path path() {
    return journal.path();
  }

  /** Says that the bridge runs, so that the journal waits for its replica from now on. */
  void markStarted() {
    hasStarted = true;
  }

  Offer offer(long connection, int receiptPort) {
    offeredOrigin = source.origin();
    return new Offer(connection, offeredOrigin, source.maxMessageSize(), receiptPort);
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
    HistoryPoint theirs = replica.end();
    while (true) {
      HistoryPoint ours = source.pointBefore(theirs.hasHistory() ? theirs.next() : 1);
      if (theirs.hasHistory() && !ours.matches(theirs)) {
        return new Verdict(
            ours.next() < theirs.next()
                ? Refusal.AHEAD
                : ours.next() > theirs.next() ? Refusal.GAP : Refusal.DIVERGED,
            ours.next());
      }
      if (tryStartAt(ours.next())) {
        return new Verdict(null, kept);
      }
    }
  }

  /** Returns false if retention has just taken the message. */
  private boolean tryStartAt(long sequence) {
    kept = sequence;
    sent = 0;
    end = 0;
    return source.tryStartAt(sequence);
  }

  /** Offers as much as Aeron takes, and returns a work count. */
  int sendTo(ExclusivePublication publication, boolean takesMore) {
    int work = 0;
    if (sent == end && takesMore) {
      sent = 0;
      end = 0;
      work = source.poll(this);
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
  public boolean accept(
      int type, long sequence, long time, DirectBuffer buffer, int offset, int length) {
    // A record that is visible here was appended after its journal took its origin.
    if (end >= BATCH_BYTES || hasNewOrigin()) {
      return false;
    }
    Replication.putHeader(bytes, end, length, type, sequence, time);
    bytes.putBytes(end + Replication.HEADER_LENGTH, buffer, offset, length);
    end += Replication.HEADER_LENGTH + length;
    return true;
  }

  /** A link of a chain can connect before this journal has itself begun to follow a source. */
  private boolean hasNewOrigin() {
    return source.origin() != offeredOrigin;
  }

  /** Tells whether this connection can go no further, so that the two must compare again. */
  boolean needsNewConnection() {
    return hasNewOrigin() || (source.isOvertaken() && isConfirmed());
  }

  /** Lets retention have what a receipt covers. Returns false if that was never sent. */
  boolean confirm(long keptBefore) {
    if (keptBefore > source.next()) {
      return false;
    }
    if (keptBefore > kept) {
      kept = keptBefore;
      source.moveTo(kept);
    }
    return true;
  }

  boolean isConfirmed() {
    return kept == source.next();
  }

  @Override
  public void close() {
    source.close();
    // A wrong address or replica must leave nothing that holds the appenders back.
    if (isNameNew && (wasRefused || !hasStarted)) {
      journal.dropReader(name);
    }
  }
}
