package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A deferred message must come again if its receiver dies before consuming it. */
final class DeferralAudit implements Event.Listener {
  private record MessageId(long sender, long sequence) {}

  private final Findings findings;
  private final List<Set<MessageId>> deferredByEnd;
  private final Set<MessageId> dueAgain = new HashSet<>();

  private long recovered;

  DeferralAudit(int ends, Findings findings) {
    this.findings = findings;
    deferredByEnd = Stream.<Set<MessageId>>generate(HashSet::new).limit(ends).toList();
  }

  @Override
  public void onEvent(int end, Event event, long sequence, long detail, long nanos) {
    Set<MessageId> deferred = deferredByEnd.get(end);
    switch (event) {
      case DEFERRED -> deferred.add(new MessageId(detail, sequence));
      case CONSUMING -> deferred.clear();
      case OPENED -> {
        dueAgain.addAll(deferred);
        deferred.clear();
      }
      case HANDLED, HANDLED_FLAGGED -> {
        MessageId id = new MessageId(detail, sequence);
        boolean wasDeferred = dueAgain.remove(id);
        // A survivor may take it over before the dead receiver's successor opens.
        for (Set<MessageId> others : deferredByEnd) {
          wasDeferred |= others.remove(id);
        }
        recovered += wasDeferred ? 1 : 0;
      }
      default -> {}
    }
  }

  boolean isBalanced() {
    return dueAgain.isEmpty();
  }

  void finish() {
    for (MessageId id : dueAgain) {
      findings.add(Fault.LOST, id + " was deferred by a receiver that died, and never came again");
    }
  }

  String remarks() {
    return recovered + " of them deferred by the dead";
  }
}
