package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;

/** Holds the ledger's events against a kind's contract. */
abstract class Audit implements Event.Listener {
  final Subject subject;
  final Findings findings;

  /** For each sender's post, the last number offered, and the last whose fate is not pending. */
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
    return subject.kind == Subject.Kind.BROADCAST
        ? new BroadcastAudit(subject, findings)
        : new QueueAudit(subject, findings);
  }

  @Override
  public final void onEvent(int post, Event event, long sequence, long detail, long nanos) {
    switch (event) {
      case OPENED -> {
        if (subject.sends(post)) {
          interruptedSends += offered[post] > settled[post] ? 1 : 0;
          senderOpened(post, sequence);
          offered[post] = sequence - 1;
          settled[post] = sequence - 1;
        } else {
          receiverOpened(post, sequence);
        }
      }
      case OFFERED -> offered[post] = sequence;
      case SENT -> {
        sendReturned(post, settled[post] + 1, sequence);
        sent += sequence - settled[post];
        sentSinceWatch += nanos - watchFrom > 0 ? sequence - settled[post] : 0;
        settled[post] = sequence;
      }
      case HANDLED, HANDLED_FLAGGED -> {
        handled++;
        onHandled(post, sequence, detail, event == Event.HANDLED_FLAGGED);
        if (!resumed && sentSinceWatch >= subject.lap()) {
          resumed = true;
          resumedAt = nanos;
        }
      }
      case TORN ->
          findings.add(Fault.TORN, "post " + post + " got " + sequence + " bytes that nobody sent");
    }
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

  /** Returns the number at which a post's next holder is to start, or 0 for any. */
  abstract long startFor(int post);

  /** Called while {@link #offered} and {@link #settled} are still the predecessor's. */
  abstract void senderOpened(int post, long first);

  abstract void receiverOpened(int post, long first);

  abstract void sendReturned(int post, long first, long last);

  abstract void onHandled(int post, long sequence, long detail, boolean flagged);

  /** Tells whether everything that was sent so far is accounted for. */
  abstract boolean isBalanced();

  /** Records what is missing, once nothing more can come. */
  abstract void finish();

  /** Describes what happened that the contract allows. */
  abstract String remarks();
}
