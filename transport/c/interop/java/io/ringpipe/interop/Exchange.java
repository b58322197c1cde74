package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Peer;
import io.ringpipe.inspect.Status;
import io.ringpipe.interop.Audit.History;
import io.ringpipe.interop.Log.Word;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/** Senders and receivers on one file, which a test kills, pauses and forks while messages flow. */
final class Exchange {
  /** Bounds the logs if the test's thread is held up while messages flow. */
  private static final int MOST_AT_ONCE = 100_000;

  /** Several laps of the channel, and more than a file of a journal holds. */
  private static final int RUN = 1000;

  private final Sandbox sandbox;
  private final Kind kind;
  private final SplittableRandom random;
  private final List<Party> started = new ArrayList<>();
  private final List<Party> running = new ArrayList<>();
  private final Map<Party, History> histories = new HashMap<>();
  private int senders;

  Exchange(Sandbox sandbox, Kind kind, long seed) {
    this.sandbox = sandbox;
    this.kind = kind;
    random = new SplittableRandom(seed);
  }

  Party startSender(Language language) throws Exception {
    return start(language, ++senders);
  }

  Party startReceiver(Language language) throws Exception {
    return start(language, 0);
  }

  private Party start(Language language, int sender) throws Exception {
    Party party = new Party(sandbox, kind, language, sender);
    started.add(party);
    running.add(party);
    return party;
  }

  List<Party> running() {
    return List.copyOf(running);
  }

  private List<Party> running(boolean senders) {
    return running.stream().filter(party -> party.isSender() == senders).toList();
  }

  /** Has each sender send so many more messages, and waits until they have. */
  private void send(int count) {
    allow(count);
    await(
        "the senders have sent " + count,
        () -> running(true).stream().allMatch(it -> it.progress() >= it.log.get(Word.ALLOWANCE)));
  }

  private void allow(int count) {
    for (Party sender : running(true)) {
      // The one message that may be on its way stays allowed.
      sender.log.set(Word.ALLOWANCE, sender.progress() + Math.max(1, count));
    }
  }

  void run() {
    send(RUN);
  }

  /** Lets the senders go flat out, and returns once they are well under way. */
  private void flow() {
    long goal = sent() + 1 + random.nextInt(200);
    allow(MOST_AT_ONCE);
    await("messages flow", () -> sent() >= goal);
  }

  private long sent() {
    return running(true).stream().mapToLong(Party::progress).sum();
  }

  /** Kills a party in mid-stream, and starts another in its place. */
  Party replace(Party victim, Language successor) throws Exception {
    flow();
    running.remove(victim);
    histories.put(victim, victim.kill());
    allow(0);
    return victim.isSender() ? startSender(successor) : startReceiver(successor);
  }

  /** Stops a party in mid-stream, for longer than the others take to look for a death. */
  void pause(Party party) throws Exception {
    flow();
    party.process.stop();
    allow(RUN);
    long since = System.nanoTime();
    await("the others have looked for deaths", () -> System.nanoTime() - since > 45_000_000);
    requireAttached(party);
    party.process.resume();
  }

  /**
   * Has a party fork twice. One child finds the inherited end unusable, closes it and exits, which
   * must not free the seat. The other lives on, and must not keep the seat after a kill.
   */
  void fork(Party party) {
    flow();
    party.log.set(Word.ORDER, Log.FORK);
    await(party + " has forked", () -> party.log.get(Word.CHILD_PID) != 0);
    allow(0);
    ProcessHandle child = ProcessHandle.of(party.log.get(Word.CHILD_PID)).orElseThrow();
    sandbox.keep(child::destroyForcibly);
    requireAttached(party);
  }

  private void requireAttached(Party party) {
    Status status = Status.at(sandbox.channel(JavaParty.NAME)).orElseThrow();
    assertTrue(
        status.ends().stream()
            .anyMatch(it -> it.pid() == party.process.pid() && it.state() == Peer.State.ATTACHED),
        () -> party + " is taken for dead: " + status.ends());
  }

  /** Waits for the last messages, closes every end, and checks all that happened. */
  void finish() throws Exception {
    Audit audit = kind.newAudit();
    send(RUN);
    List<Party> lastSenders = running(true);
    for (Party sender : lastSenders) {
      close(sender);
    }
    if (audit.fansOut()) {
      long last = Messages.id(senders, lastSenders.get(0).progress());
      await(
          "every receiver has the last message",
          () -> running.stream().allMatch(it -> it.lastSeen() == last));
    } else {
      awaitDrained();
    }
    for (Party receiver : running(false)) {
      close(receiver);
    }
    audit.check(histories(true), histories(false));
  }

  private void awaitDrained() {
    await(
        "the receivers have taken everything",
        () -> Status.at(sandbox.channel(JavaParty.NAME)).orElseThrow().depth() == 0);
  }

  private void close(Party party) throws Exception {
    running.remove(party);
    histories.put(party, party.close());
  }

  private List<History> histories(boolean senders) {
    return started.stream().filter(it -> it.isSender() == senders).map(histories::get).toList();
  }

  private void await(String what, BooleanSupplier condition) {
    try {
      Await.until(
          what,
          () -> {
            running.forEach(Party::requireAlive);
            return condition.getAsBoolean();
          });
    } catch (AssertionError e) {
      throw new AssertionError(kind + " with " + running + ": " + e.getMessage(), e);
    }
  }
}
