package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.ringpipe.bridge.Replication.Status;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/** A replica's side of one connection: it runs the follower, and sends its receipts. */
final class ReplicaConnection implements AutoCloseable {
  private static final long HEARTBEAT_NANOS = MILLISECONDS.toNanos(200);

  /** A bridge out of release 1.1 ignores the news, and connects again only once receipts stop. */
  private static final long TELL_OF_TAKEOVER_NANOS = SECONDS.toNanos(1);

  final Image image;
  private final Follower follower;
  private final MutableDirectBuffer receipt;
  private final ExclusivePublication receipts;

  /** A later connection, whose verdict decides what becomes of this one. */
  private @Nullable Follower rival;

  private long rivalCameAtNanos;
  private boolean hasGivenWay;
  private long sentKept = Long.MIN_VALUE;
  private long sentAtNanos;

  ReplicaConnection(Image image, Follower follower, Status status, ExclusivePublication receipts) {
    this.image = image;
    this.follower = follower;
    this.receipts = receipts;
    receipt = status.encode();
  }

  /** Appends no more, since the replica's end must not move until the rival's verdict. */
  void giveWayTo(Follower later) {
    if (rival == null) {
      rival = later;
      rivalCameAtNanos = System.nanoTime();
    }
  }

  int work(long nowNanos) {
    int work = rival == null ? follower.work(nowNanos) : 0;
    long kept = follower.kept();
    if (rival != null) {
      boolean replaced = rival.state() == Follower.State.FOLLOWING;
      kept = replaced && follower.state() == Follower.State.FOLLOWING ? Status.REPLACED : kept;
      hasGivenWay =
          (!replaced && rival.state() != Follower.State.AWAITING_VERDICT)
              || nowNanos - rivalCameAtNanos >= TELL_OF_TAKEOVER_NANOS;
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

  /** Tells whether the connection is broken, or the source has closed it or long been silent. */
  boolean isOver() {
    return hasGivenWay
        || follower.state() == Follower.State.MALFORMED
        || image.isClosed()
        || image.isEndOfStream();
  }

  @Override
  public void close() {
    receipts.close();
  }
}
