package io.ringpipe.internal.end;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.Peer;
import io.ringpipe.PeerLostException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.internal.wait.WaitObserver;
import io.ringpipe.internal.wait.Waiter;
import java.util.stream.Collectors;

/**
 * Finds out why an end is stuck: somebody died in its way, its peers are gone, or its file was
 * removed. An end calls it when it finds the channel full or empty.
 */
public final class FailureDetector implements WaitObserver {
  private static final long PATH_CHECK_NANOS = SECONDS.toNanos(1);
  private static final int SPINS_PER_CLOCK_READ = 32;

  private final Segment segment;
  private final Supervised end;
  private final CheckTimer timer;
  private final boolean failsOnPeerLoss;

  private long stuckAt = -1;
  private long lastPathCheck;
  private boolean hasHadPeer;
  private long peersCheckedAt;
  private boolean peersWereLost;

  FailureDetector(Segment segment, Supervised end) {
    this.segment = segment;
    this.end = end;
    timer = new CheckTimer(segment.clock());
    lastPathCheck = timer.lastCheck();
    failsOnPeerLoss = segment.settings().failOnPeerLoss();
    hasHadPeer = segment.seats().hasLivePeer();
  }

  public CheckTimer timer() {
    return timer;
  }

  /** Checks and repairs if it is time, and tells whether it did. */
  public boolean checkIfDue() {
    if (!timer.isDue()) {
      return false;
    }
    check();
    return true;
  }

  private void check() {
    end.repair();
    long progress = end.progress();
    // This is most of an idle check's cost, so it is done only without progress, and once a second.
    boolean stuck = progress == stuckAt;
    stuckAt = progress;
    if (stuck && timer.lastCheck() - lastPathCheck >= PATH_CHECK_NANOS) {
      lastPathCheck = timer.lastCheck();
      segment.file().requireStillAtPath();
    }
  }

  /** Tells whether this end fails on peer loss, has had peers since it opened, and has none now. */
  boolean hasLostPeers() {
    if (!failsOnPeerLoss) {
      return false;
    }
    Seats seats = segment.seats();
    // In this order, so that a peer that opens between the two looks is not taken for a lost one.
    hasHadPeer = hasHadPeer || end.hasReceived() || seats.hasYoungerPeer();
    boolean live = seats.hasLivePeer();
    hasHadPeer |= live;
    return hasHadPeer && !live;
  }

  RingpipeException peersLost() {
    String last =
        segment.seats().peers().stream()
            .map(peer -> peer + (peer.state() == Peer.State.DIED ? " died" : " left"))
            .collect(Collectors.joining(", "));
    // A close puts zeros in place of the seats.
    if (segment.file().isClosed()) {
      return Failures.closed(segment.path());
    }
    return new PeerLostException(
        segment.path()
            + " has nobody on the other side: "
            + last
            + ". Start a new peer and call again.");
  }

  /** Allows one more attempt after a loss is seen, since a peer may send just before it goes. */
  @Override
  public boolean wantsRetry(long now, long waitedNanos, boolean timedOut) {
    if (!failsOnPeerLoss) {
      return false;
    }
    if (now - peersCheckedAt > waitedNanos || peersCheckedAt == 0) {
      // The last look belongs to an earlier wait.
      peersCheckedAt = now;
      peersWereLost = false;
    }
    if (peersWereLost) {
      peersWereLost = false;
      if (hasLostPeers()) {
        throw peersLost();
      }
    } else if (now - peersCheckedAt >= CheckTimer.INTERVAL_NANOS || timedOut) {
      peersCheckedAt = now;
      peersWereLost = hasLostPeers();
      if (peersWereLost) {
        timer.makeDue();
      }
    }
    return peersWereLost;
  }

  @Override
  public void slept() {
    timer.readClockNextTime();
  }

  /** Returns a waiter that sleeps on a doorbell, in the end's way, and reports to this. */
  Waiter newWaiter(Doorbell doorbell) {
    Settings settings = segment.settings();
    Sleeper sleeper = new Sleeper(segment::mustPoll, doorbell);
    return new Waiter(
        segment.clock(),
        settings.waiting(),
        settings.newIdleStrategy(),
        sleeper,
        this,
        SPINS_PER_CLOCK_READ);
  }
}
