package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** A pipe's or ring's contract: each message to some receiver, and once more only if flagged. */
final class QueueAudit extends Audit {
  /** A batch whose sender was killed: all of it may arrive, or none. */
  private record Doubt(int sender, int first, int last) {}

  private final List<BitSet> seen;
  private final List<Doubt> doubts = new ArrayList<>();

  /** For each sender, the messages whose send returned before any handler had them. */
  private final List<BitSet> owed;

  /** For each receiver's post and sender, the highest number that its present holder has had. */
  private final long[][] highest;

  private long outstanding;
  private long repeats;

  QueueAudit(Subject subject, Findings findings) {
    super(subject, findings);
    seen = Stream.generate(BitSet::new).limit(subject.senders).toList();
    owed = Stream.generate(BitSet::new).limit(subject.senders).toList();
    highest = new long[subject.posts][subject.senders];
  }

  @Override
  long startFor(int post) {
    return subject.sends(post) ? offered[post] + 1 : 0;
  }

  @Override
  void senderOpened(int post, long first) {
    if (offered[post] > settled[post]) {
      doubts.add(new Doubt(post, index(settled[post] + 1), index(offered[post])));
    }
  }

  @Override
  void receiverOpened(int post, long first) {
    // A pipe's order holds across its readers.
    if (subject.kind == Subject.Kind.RING) {
      Arrays.fill(highest[post], 0);
    }
  }

  @Override
  void sendReturned(int post, long first, long last) {
    for (int number = index(first); number <= last; number++) {
      if (!seen.get(post).get(number)) {
        owed.get(post).set(number);
        outstanding++;
      }
    }
  }

  @Override
  void onHandled(int post, long sequence, long detail, boolean flagged) {
    int sender = (int) detail;
    if (sender < 0 || sender >= subject.senders || sequence < 1 || sequence > offered[sender]) {
      findings.add(Fault.NEVER_SENT, describe(post, sender, sequence) + ", which was never sent");
      return;
    }
    int number = index(sequence);
    boolean repeat = seen.get(sender).get(number);
    boolean mayBeLate = flagged && (repeat || subject.kind == Subject.Kind.RING);
    if (repeat && !flagged) {
      findings.add(
          Fault.UNFLAGGED_DUPLICATES, describe(post, sender, sequence) + " again, unflagged");
    } else if (sequence < highest[post][sender] && !mayBeLate) {
      findings.add(
          Fault.OUT_OF_ORDER, describe(post, sender, sequence) + " after " + highest[post][sender]);
    }
    repeats += repeat && flagged ? 1 : 0;
    highest[post][sender] = Math.max(highest[post][sender], sequence);
    seen.get(sender).set(number);
    outstanding -= !repeat && owed.get(sender).get(number) ? 1 : 0;
  }

  private static int index(long sequence) {
    return Math.toIntExact(sequence);
  }

  private static String describe(int post, int sender, long sequence) {
    return "post " + post + " handled message " + sequence + " of sender " + sender;
  }

  @Override
  boolean isBalanced() {
    return outstanding == 0;
  }

  @Override
  void finish() {
    for (int sender = 0; sender < subject.senders; sender++) {
      BitSet lost = (BitSet) owed.get(sender).clone();
      lost.andNot(seen.get(sender));
      if (!lost.isEmpty()) {
        findings.add(
            Fault.LOST,
            lost.cardinality(),
            "nobody handled message " + lost.nextSetBit(0) + " of sender " + sender);
      }
    }
    for (Doubt doubt : doubts) {
      int parts = seen.get(doubt.sender).get(doubt.first, doubt.last + 1).cardinality();
      if (parts != 0 && parts != doubt.last - doubt.first + 1) {
        findings.add(Fault.TORN, "only " + parts + " parts arrived of the batch " + doubt);
      }
    }
  }

  @Override
  String remarks() {
    return repeats + " handled again and flagged";
  }
}
