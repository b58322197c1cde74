package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;

/** Holds the ledger's events against a kind's contract. */
abstract class Audit implements Event.Listener {
  final Subject subject;
  final Findings findings;

  /** For each sender, the last number offered, and the last whose fate is not pending. */
  final long[] offered;

  final long[] settled;

  long sent;
  long handled;
  long interruptedSends;

  private long watchFrom;
  private long sentSinceWatch;
  private long resumedAt;
  private boolean resumed;

  Audit(Subject subject, Findings findings) {
    this.subject = subject;
    this.findings = findings;
    offered = new long[subject.senders];
    settled = new long[subject.senders];
  }

  static Audit of(Subject subject, Findings findings) {
    return switch (subject) {
      case BROADCAST -> new BroadcastAudit(subject, findings);
      case JOURNAL -> new JournalAudit(findings);
      case STREAM -> new StreamAudit(findings);
      case QUEUE_VIEW -> new QueueViewAudit(findings);
      case SERVICE -> new ServiceAudit(findings);
      default -> new QueueAudit(subject, findings);
    };
  }

  @Override
  public final void onEvent(int end, Event event, long sequence, long detail, long nanos) {
    switch (event) {
      case OPENED -> {
        if (subject.sends(end)) {
          interruptedSends += offered[end] > settled[end] ? 1 : 0;
          senderOpened(end, sequence);
          offered[end] = sequence - 1;
          settled[end] = sequence - 1;
        } else {
          receiverOpened(end, sequence);
        }
      }
      case OFFERED -> offered[end] = sequence;
      case SENT -> {
        sendReturned(end, settled[end] + 1, sequence);
        countSent(sequence - settled[end], nanos);
        settled[end] = sequence;
      }
      case HANDLED, HANDLED_FLAGGED -> {
        handled++;
        onHandled(end, sequence, detail, event == Event.HANDLED_FLAGGED);
        if (!resumed && sentSinceWatch >= subject.lap()) {
          resumed = true;
          resumedAt = nanos;
        }
      }
      case TORN ->
          findings.add(Fault.TORN, "end " + end + " got " + sequence + " bytes that nobody sent");
      default -> {}
    }
    observe(end, event, sequence, detail, nanos);
  }

  /** Sees every event, after the calls that all audits share. */
  void observe(int end, Event event, long sequence, long detail, long nanos) {}

  final void countSent(long count, long nanos) {
    sent += count;
    sentSinceWatch += nanos - watchFrom > 0 ? count : 0;
  }

  /** Tells whether a sender has offered this number, and records a fault if none has. */
  final boolean checkOffered(int end, int sender, long sequence) {
    if (sender < 0 || sender >= subject.senders || sequence < 1 || sequence > offered[sender]) {
      findings.add(Fault.NEVER_SENT, describe(end, sender, sequence) + ", which was never sent");
      return false;
    }
    return true;
  }

  static String describe(int end, int sender, long sequence) {
    return "end " + end + " handled message " + sequence + " of sender " + sender;
  }

  /**
   * Starts to watch for a whole lap of traffic after a moment. Anything less could flow while the
   * channel is about to jam on what a dead end left behind.
   */
  final void watchFrom(long nanos) {
    watchFrom = nanos;
    sentSinceWatch = 0;
    resumed = false;
  }

  final boolean hasResumed() {
    return resumed;
  }

  final long resumedAt() {
    return resumedAt;
  }

  /** Returns the number at which an end's next holder is to start, or 0 for any. */
  long startFor(int end) {
    return subject.sends(end) ? offered[end] + 1 : 0;
  }

  /** Says which release an end's next holder runs, before any of its events. */
  void heldBy(int end, boolean firstRelease) {}

  /** Called while {@link #offered} and {@link #settled} are still the predecessor's. */
  void senderOpened(int end, long first) {}

  abstract void receiverOpened(int end, long first);

  void sendReturned(int end, long first, long last) {}

  abstract void onHandled(int end, long sequence, long detail, boolean flagged);

  /** Tells whether everything that was sent so far is accounted for. */
  abstract boolean isBalanced();

  /** Records what is missing, once nothing more can come. */
  abstract void finish();

  /** Describes what happened that the contract allows. */
  abstract String remarks();
}
