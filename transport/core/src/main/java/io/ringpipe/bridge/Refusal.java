package io.ringpipe.bridge;

import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Why a replica cannot follow a source. The codes are part of the protocol. */
enum Refusal {
  OTHER_JOURNAL(1),
  TOO_SMALL(2),
  AHEAD(3),
  DIVERGED(4),
  GAP(5);

  final int code;

  Refusal(int code) {
    this.code = code;
  }

  static @Nullable Refusal ofCode(long code) {
    return Arrays.stream(values()).filter(refusal -> refusal.code == code).findAny().orElse(null);
  }

  /** Returns what both halves can tell without a look at the source's messages. */
  static @Nullable Refusal atFirstSight(Offer offer, Status status) {
    if (status.origin() != 0 && status.origin() != offer.origin()) {
      return OTHER_JOURNAL;
    }
    return status.maxMessageSize() < offer.maxMessageSize() ? TOO_SMALL : null;
  }

  /** The number is the source's maxMessageSize, or that of its message nearest to the replica. */
  String explain(Status replica, long number) {
    long last = replica.end().next() - 1;
    return switch (this) {
      case OTHER_JOURNAL -> "The replica belongs to another journal. Replicate into a new one.";
      case TOO_SMALL ->
          "The replica's maxMessageSize is %d, and the source's is %d. Create it with at least that."
              .formatted(replica.maxMessageSize(), number);
      case AHEAD ->
          ("The replica is ahead of the source: it ends at message %d, and the source at %d."
                  + " Replicate the other way, or into a new journal.")
              .formatted(last, number - 1);
      case DIVERGED ->
          ("The replica has diverged from the source: their messages numbered %d differ."
                  + " Replicate into a new journal.")
              .formatted(last);
      case GAP ->
          ("The replica would have a gap: it needs messages %d to %d, which the source no longer"
                  + " has. Replicate into a new journal.")
              .formatted(last + 1, number - 1);
    };
  }
}
