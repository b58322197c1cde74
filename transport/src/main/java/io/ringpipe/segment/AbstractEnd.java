package io.ringpipe.segment;

import io.ringpipe.End;
import io.ringpipe.Peer;
import io.ringpipe.PeerLostException;
import io.ringpipe.RingpipeException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** What senders and receivers share: closing, peers, waiting and the patrol. */
public abstract class AbstractEnd implements End {
  protected final Segment segment;
  protected final Memory memory;
  protected final Seats seats;
  protected final int maxMessageSize;
  protected final Lifecycle lifecycle;
  protected final Doorbell dataDoorbell;
  protected final Doorbell spaceDoorbell;
  protected final Waiter waiter;
  protected final Patrol patrol = new Patrol();
  protected final ThreadCheck threadCheck = new ThreadCheck();
  protected final boolean failsOnPeerLoss;

  private final Doorbell ownDoorbell;
  private boolean hasHadPeer;

  /** The segment must have its seat. */
  @SuppressWarnings("this-escape") // The waiter only keeps the reference.
  AbstractEnd(Segment segment, boolean sends) {
    this.segment = segment;
    memory = segment.memory();
    seats = segment.seats();
    maxMessageSize = segment.shape().maxMessageSize();
    failsOnPeerLoss = segment.settings().failOnPeerLoss();
    lifecycle = new Lifecycle(segment);
    dataDoorbell = Doorbell.forData(memory);
    spaceDoorbell = Doorbell.forSpace(memory);
    ownDoorbell = sends ? spaceDoorbell : dataDoorbell;
    waiter = new Waiter(this, segment, ownDoorbell);
    hasHadPeer = seats.hasLivePeer();
  }

  /** Returns the opening that this end works on, for the packages above. */
  public final Segment segment() {
    return segment;
  }

  /** Returns a number that changes whenever this end sends or receives. */
  protected abstract long progress();

  /** Looks for deaths that keep this end waiting, and repairs after them. */
  protected void repair() {}

  /** Patrols if it is time, and tells whether it did. To be called when full or empty. */
  protected final boolean patrolIfDue() {
    if (!patrol.isDue()) {
      return false;
    }
    patrolNow();
    return true;
  }

  private void patrolNow() {
    repair();
    if (patrol.isPathCheckDue(progress())) {
      segment.requireStillAtPath();
    }
  }

  /** Pauses a blocking call, or returns false if its time is up. */
  protected final boolean pause() throws InterruptedException {
    threadCheck.enter();
    try {
      return waiter.pause();
    } finally {
      threadCheck.exit();
    }
  }

  /** Tells whether the other side has had ends since this one opened, and has none now. */
  protected boolean hasLostPeers() {
    // In this order, so that a peer that opens between the two looks is not taken for a lost one.
    hasHadPeer = hasHadPeer || hasReceived() || seats.hasYoungerPeer();
    boolean live = seats.hasLivePeer();
    hasHadPeer |= live;
    return hasHadPeer && !live;
  }

  /**
   * Tells whether a message has arrived, which proves a peer even if it left before this opened.
   */
  protected boolean hasReceived() {
    return false;
  }

  final PeerLostException peersLost() {
    String last =
        peers().stream()
            .map(peer -> peer + (peer.state() == Peer.State.DIED ? " died" : " left"))
            .collect(Collectors.joining(", "));
    return new PeerLostException(
        path() + " has nobody on the other side: " + last + ". Start a new peer and call again.");
  }

  /** Reports an impossible value, unless it is a zero from the pages that a close put in place. */
  protected final RingpipeException damaged(String finding) {
    return lifecycle.isClosed() ? Failures.closed(path()) : segment.damaged(finding);
  }

  @Override
  public final Path path() {
    return segment.path();
  }

  @Override
  public final long capacity() {
    return segment.shape().capacity();
  }

  @Override
  public final int maxMessageSize() {
    return maxMessageSize;
  }

  @Override
  public final List<Peer> peers() {
    List<Peer> peers = seats.peers();
    lifecycle.requireOpen();
    return peers;
  }

  @Override
  public final void close() {
    lifecycle.close(ownDoorbell::ring);
  }
}
