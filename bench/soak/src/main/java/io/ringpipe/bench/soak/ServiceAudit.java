package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Every call of a live client ends once, with its own answer or a true excuse. None runs twice. */
final class ServiceAudit extends Audit {
  /** The holder of a server's end. Its successor has the next generation. */
  private record ServerId(int end, int generation) {}

  private record CallId(int client, long number) {}

  private final List<BitSet> ran;
  private final Set<CallId> inFlight = new HashSet<>();
  private final Map<CallId, ServerId> runningOn = new HashMap<>();
  private final Set<ServerId> reportedLost = new HashSet<>();
  private final int[] generations;

  private long gaveUp;
  private long lostServer;

  ServiceAudit(Findings findings) {
    super(Subject.SERVICE, findings);
    ran = Stream.generate(BitSet::new).limit(subject.senders).toList();
    generations = new int[subject.ends];
  }

  @Override
  void senderOpened(int end, long first) {
    inFlight.removeIf(call -> call.client == end);
    runningOn.keySet().removeIf(call -> call.client == end);
  }

  @Override
  void receiverOpened(int end, long first) {
    generations[end]++;
  }

  @Override
  void onHandled(int end, long sequence, long detail, boolean flagged) {
    int client = (int) detail;
    if (!checkOffered(end, client, sequence)) {
      return;
    }
    CallId call = new CallId(client, sequence);
    if (ran.get(client).get(Math.toIntExact(sequence))) {
      findings.add(Fault.UNFLAGGED_DUPLICATES, call + " ran twice");
    }
    ran.get(client).set(Math.toIntExact(sequence));
    if (inFlight.contains(call)) {
      runningOn.put(call, new ServerId(end, generations[end]));
    }
  }

  @Override
  void observe(int end, Event event, long sequence, long detail, long nanos) {
    switch (event) {
      case OFFERED -> inFlight.add(new CallId(end, sequence));
      case ANSWERED, WRONG_ANSWER, GAVE_UP, SERVER_LOST ->
          onCallEnded(new CallId(end, sequence), event, nanos);
      default -> {}
    }
  }

  private void onCallEnded(CallId call, Event outcome, long nanos) {
    ServerId server = runningOn.remove(call);
    if (!inFlight.remove(call)) {
      findings.add(Fault.UNFLAGGED_DUPLICATES, call + " ended twice");
      return;
    }
    // Calls end in any order, so this counts them: it is below offered while any is in flight.
    settled[call.client]++;
    if (outcome == Event.GAVE_UP) {
      gaveUp++;
    } else if (outcome == Event.SERVER_LOST) {
      lostServer++;
      // A server can die after it has taken a call and before its handler records that.
      if (server != null) {
        reportedLost.add(server);
      }
    } else if (outcome == Event.WRONG_ANSWER) {
      findings.add(Fault.TORN, call + " got an answer that was not its own");
    } else if (server == null) {
      findings.add(Fault.NEVER_SENT, call + " was answered, and no server had run it");
    } else {
      countSent(1, nanos);
    }
  }

  @Override
  boolean isBalanced() {
    return inFlight.isEmpty();
  }

  @Override
  void finish() {
    inFlight.forEach(call -> findings.add(Fault.LOST, call + " never ended"));
    for (ServerId server : reportedLost) {
      if (server.generation == generations[server.end]) {
        findings.add(Fault.LOST, "a call was told of the loss of " + server + ", which lived");
      }
    }
  }

  @Override
  String remarks() {
    return gaveUp + " timed out or found no room, " + lostServer + " lost their server";
  }
}
