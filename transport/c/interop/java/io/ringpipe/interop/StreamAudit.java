package io.ringpipe.interop;

import static io.ringpipe.interop.Audit.require;
import static io.ringpipe.interop.Messages.numberOf;
import static io.ringpipe.interop.Messages.senderOf;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Broadcasts and journals give each message one sequence number, and a new sender continues the
 * numbers. A receiver sees them all from where it joined, or is told exactly how many it lost.
 */
record StreamAudit(boolean lossy) implements Audit {
  @Override
  public void check(List<History> senders, List<History> receivers) {
    Map<Integer, Long> sequenceBefore = new TreeMap<>();
    for (History receiver : receivers) {
      long previous = 0;
      for (Log.Entry entry : receiver.entries()) {
        long id = entry.id();
        Audit.requireSent(senders, id);
        require(lossy || entry.note() == 0, "follows a loss", id);
        require(
            previous == 0 || entry.sequence() == previous + 1 + entry.note(),
            "follows a gap that was not reported, or came again",
            id);
        previous = entry.sequence();
        long before = entry.sequence() - numberOf(id);
        require(
            sequenceBefore.computeIfAbsent(senderOf(id), first -> before) == before,
            "has the wrong sequence number",
            id);
      }
    }
    long least = 0;
    long most = 0;
    for (int sender = 1; sender <= senders.size(); sender++) {
      Long before = sequenceBefore.get(sender);
      if (before != null) {
        require(
            least <= before && before <= most,
            "does not continue the sequence",
            Messages.id(sender, 1));
        least = before;
        most = before;
      }
      least += senders.get(sender - 1).sent();
      most += senders.get(sender - 1).mostSent();
    }
  }

  @Override
  public boolean fansOut() {
    return true;
  }
}
