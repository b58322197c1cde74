package io.ringpipe.interop;

import static io.ringpipe.interop.Audit.require;
import static io.ringpipe.interop.Messages.numberOf;
import static io.ringpipe.interop.Messages.senderOf;

import java.util.List;

/**
 * Pipes and rings lose nothing and keep each sender's order. They repeat a message only after a
 * receiver's death, and flag it.
 *
 * @param oneAtATime whether there is one end on each side, which puts all messages in one order
 */
record QueueAudit(boolean oneAtATime) implements Audit {
  @Override
  public void check(List<History> senders, List<History> receivers) {
    int[][] deliveries = Audit.counts(senders);
    int[][] unflagged = Audit.counts(senders);
    int[][] bySurvivors = Audit.counts(senders);
    long previous = 0;
    for (History receiver : receivers) {
      int[] newest = new int[senders.size() + 1];
      for (Log.Entry entry : receiver.entries()) {
        long id = entry.id();
        Audit.requireSent(senders, id);
        int sender = senderOf(id);
        int number = numberOf(id);
        deliveries[sender][number]++;
        require(
            receiver.killed() || ++bySurvivors[sender][number] == 1,
            "came twice without a death",
            id);
        if (entry.note() == 0) {
          require(++unflagged[sender][number] == 1, "came again without a flag", id);
          require(number > newest[sender], "came out of order without a flag", id);
          newest[sender] = number;
        }
        require(
            !oneAtATime || id > previous || (id == previous && entry.note() == 1),
            "came out of order",
            id);
        previous = id;
      }
    }
    for (int sender = 1; sender <= senders.size(); sender++) {
      for (int number = 1; number <= senders.get(sender - 1).sent(); number++) {
        require(deliveries[sender][number] > 0, "was lost", Messages.id(sender, number));
      }
    }
  }

  @Override
  public boolean fansOut() {
    return false;
  }
}
