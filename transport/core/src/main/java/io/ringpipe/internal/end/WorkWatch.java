package io.ringpipe.internal.end;

import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.ReadPacer;
import java.nio.ByteBuffer;

/**
 * Watches for a receiver's or a server's work, and checks for failures while there is none. It is
 * all that a wait set needs of an end.
 */
public class WorkWatch {
  final Lifecycle lifecycle;
  final Doorbell doorbell;
  final FailureDetector detector;
  final ReadPacer pacer;
  private final WorkSource source;

  /** The segment must have its seat. The source is not called until the first poll. */
  public WorkWatch(Segment segment, WorkSource source) {
    this.source = source;
    lifecycle = new Lifecycle(segment);
    // An end that may not store to its file raises a doorbell that nobody rings, and polls.
    Memory signals =
        segment.file().isWritable()
            ? segment.memory()
            : new Memory(ByteBuffer.allocateDirect(Header.LENGTH));
    doorbell = Doorbell.forData(signals);
    detector = new FailureDetector(segment, source);
    pacer = new ReadPacer(signals, segment.clock(), source);
  }

  public final Lifecycle lifecycle() {
    return lifecycle;
  }

  /** Returns the doorbell that this end sleeps on. */
  public final Doorbell doorbell() {
    return doorbell;
  }

  public final FailureDetector detector() {
    return detector;
  }

  public final ReadPacer pacer() {
    return pacer;
  }

  /** Tells whether a poll has something to do, and checks for failures if not. */
  public final boolean hasWork() {
    return hasWork(source);
  }

  /** An end passes itself as the source, which spares the compiled code a second type check. */
  final boolean hasWork(WorkSource source) {
    lifecycle.requireOpen();
    pacer.beforeLooking();
    if (source.isReady()) {
      return true;
    }
    pacer.foundNothing();
    if (!detector.checkIfDue()) {
      return false;
    }
    // Return directly: a rare branch here would deoptimise the compiled poll.
    return source.isReady();
  }

  /** Throws if this end fails on peer loss, has lost its peers and has nothing left to receive. */
  public final void requirePeerOrWork() {
    if (detector.hasLostPeers()) {
      // A peer may send just before it goes, and its last message may lie behind a repair.
      detector.timer().makeDue();
      if (!hasWork() && detector.hasLostPeers()) {
        throw detector.peersLost();
      }
    }
  }

  /** See {@link WorkSource#reportBrokenStream}. */
  public final void reportBrokenStream() {
    source.reportBrokenStream();
  }
}
