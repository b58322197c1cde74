package io.ringpipe.interop;

import static io.ringpipe.interop.Audit.require;
import static io.ringpipe.interop.Messages.numberOf;
import static io.ringpipe.interop.Messages.senderOf;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A request runs at most once, and exactly once if it was answered. A client records the calls
 * whose server was lost, and each death of a server excuses one of them.
 */
record ServiceAudit() implements Audit {
  @Override
  public void check(List<History> clients, List<History> servers) {
    int[][] runs = Audit.counts(clients);
    for (History server : servers) {
      for (Log.Entry entry : server.entries()) {
        long id = entry.id();
        Audit.requireSent(clients, id);
        require(++runs[senderOf(id)][numberOf(id)] == 1, "ran twice", id);
      }
    }
    long deaths = servers.stream().filter(History::killed).count();
    for (int client = 1; client <= clients.size(); client++) {
      History history = clients.get(client - 1);
      Set<Long> lost = history.entries().stream().map(Log.Entry::id).collect(Collectors.toSet());
      long excuses = deaths;
      for (int number = 1; number <= history.sent(); number++) {
        long id = Messages.id(client, number);
        if (lost.contains(id)) {
          require(--excuses >= 0, "lost a server that had not died", id);
        } else {
          require(runs[client][number] == 1, "was answered but never ran", id);
        }
      }
    }
  }

  @Override
  public boolean fansOut() {
    return false;
  }
}
