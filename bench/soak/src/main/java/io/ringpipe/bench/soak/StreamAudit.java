package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.BitSet;

/** Streams end cleanly once each and in order. A reader's death may cost the one that it was at. */
final class StreamAudit extends Audit {
  private static final int WRITER = 0;

  /** The streams whose close has returned. */
  private final BitSet completed = new BitSet();

  private int lastRead;
  private boolean hadReader;
  private int deathsSinceLastRead;
  private long failedReads;

  StreamAudit(Findings findings) {
    super(Subject.STREAM, findings);
  }

  @Override
  void receiverOpened(int end, long first) {
    deathsSinceLastRead += hadReader ? 1 : 0;
    hadReader = true;
  }

  @Override
  void sendReturned(int end, long first, long last) {
    completed.set(Math.toIntExact(last));
  }

  @Override
  void observe(int end, Event event, long sequence, long detail, long nanos) {
    failedReads += event == Event.STREAM_FAILED ? 1 : 0;
  }

  @Override
  void onHandled(int end, long sequence, long detail, boolean flagged) {
    if (!checkOffered(end, WRITER, sequence)) {
      return;
    }
    if (sequence <= lastRead) {
      findings.add(
          sequence == lastRead ? Fault.UNFLAGGED_DUPLICATES : Fault.OUT_OF_ORDER,
          "stream " + sequence + " was read after stream " + lastRead);
      return;
    }
    checkNoneLostBefore(sequence);
    lastRead = Math.toIntExact(sequence);
    deathsSinceLastRead = 0;
  }

  private int lostBefore(long sequence) {
    return completed.get(lastRead + 1, Math.toIntExact(sequence)).cardinality()
        - deathsSinceLastRead;
  }

  private void checkNoneLostBefore(long sequence) {
    int lost = lostBefore(sequence);
    if (lost > 0) {
      findings.add(Fault.LOST, lost, "no reader got a whole stream sent after stream " + lastRead);
    }
  }

  @Override
  boolean isBalanced() {
    return lostBefore(offered[WRITER] + 1) <= 0;
  }

  @Override
  void finish() {
    checkNoneLostBefore(offered[WRITER] + 1);
  }

  @Override
  String remarks() {
    return failedReads + " reads that threw in place of a clean end";
  }
}
