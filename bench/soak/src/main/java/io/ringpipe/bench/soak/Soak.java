package io.ringpipe.bench.soak;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.bench.soak.Findings.Fault;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * Soaks one channel. A third of the kills spare one sender and a third one receiver, so that there
 * are long-lived ends to watch for leaks. The rest spare nobody, and may take every end at once.
 */
final class Soak {
  private static final int NOBODY = -1;
  private static final int SPARES = 2;

  /** Ends the soak early; the findings say why. */
  private static final class Abandoned extends Exception {
    private static final long serialVersionUID = 1;
  }

  private interface Condition {
    boolean holds() throws IOException;
  }

  private final Subject subject;
  private final TestBed testBed;
  private final Deque<ChildJvm> spares;
  private final Random random;
  private final Duration patience;
  private final Path ledgerFile;
  private final Ledger ledger;
  private final Findings findings = new Findings();
  private final Audit audit;
  private final Map<Integer, ChildJvm> ends = new TreeMap<>();
  private final boolean[] open;
  private final Report report;

  /** The spares are JVMs without an end, whose next answer says that they are ready for one. */
  Soak(Subject subject, TestBed testBed, Deque<ChildJvm> spares, long seed, Duration patience)
      throws IOException, InterruptedException {
    this.subject = subject;
    this.testBed = testBed;
    this.spares = spares;
    this.patience = patience;
    random = new Random(seed);
    ledgerFile = testBed.newLedgerFile(subject);
    ledger = new Ledger(ledgerFile, subject.ends);
    audit = Audit.of(subject, findings);
    open = new boolean[subject.ends];
    report = new Report(audit);
  }

  Report run(int kills) throws IOException, InterruptedException {
    try {
      List<Integer> all = IntStream.range(0, subject.ends).boxed().toList();
      dismissUnfitSpares();
      readySpares(all.size());
      // Retention waits for a named reader only once it has a place.
      startEnds(all.stream().filter(subject::isNamed).toList());
      startEnds(all.stream().filter(end -> !subject.isNamed(end)).toList());
      killSparing(0, (kills + 2) / 3);
      killSparing(subject.senders, (2 * kills + 2) / 3);
      killUpTo(kills, NOBODY);
      windDown();
    } catch (Abandoned e) {
      ends.values().forEach(ChildJvm::kill);
    }
    return report;
  }

  private void dismissUnfitSpares() throws IOException, InterruptedException, Abandoned {
    for (ChildJvm spare : List.copyOf(spares)) {
      if (!spare.release.takesPartIn(subject)) {
        await(spare + " to be ready", spare::hasAnswer);
        spares.remove(spare);
        spare.answer();
        spare.kill();
        await(spare + " to die", () -> !spare.isAlive());
        spare.discard();
      }
    }
  }

  private void killSparing(int spared, int total)
      throws IOException, InterruptedException, Abandoned {
    if (total - report.kills < 2) {
      killUpTo(total, spared);
      return;
    }
    // The first few bring in the code that deals with a death.
    killUpTo(report.kills + 1 + (total - report.kills) / 10, spared);
    int killsBefore = report.kills;
    ResourceUsage before = usage(spared);
    killUpTo(total, spared);
    ResourceUsage after = usage(spared);
    String change =
        "a %s through %d kills: %s"
            .formatted(
                subject.sends(spared) ? "sender" : "receiver",
                report.kills - killsBefore,
                after.describeSince(before));
    report.usageChanges.add(change);
    if (!after.isFlatSince(before)) {
      findings.add(Fault.LEAKS, change);
    }
  }

  private void killUpTo(int total, int spared) throws IOException, InterruptedException, Abandoned {
    while (report.kills < total) {
      List<Integer> victims = new ArrayList<>(ends.keySet());
      victims.remove((Integer) spared);
      Collections.shuffle(victims, random);
      int count = random.nextInt(8) == 0 ? 1 + random.nextInt(victims.size()) : 1;
      killRound(victims.subList(0, Math.min(count, total - report.kills)));
    }
  }

  private void killRound(List<Integer> victims)
      throws IOException, InterruptedException, Abandoned {
    readySpares(victims.size());
    ledger.pace(Ledger.Pace.FLAT_OUT);
    letRun(MILLISECONDS.toNanos(3) + MICROSECONDS.toNanos(random.nextInt(10_000)));
    ChildJvm paused = random.nextInt(3) == 0 ? child(random.nextInt(subject.ends)) : null;
    if (paused != null) {
      paused.pause();
      report.pauses++;
      letRun(MICROSECONDS.toNanos(random.nextInt(5_000)));
    }

    long killedAt = System.nanoTime();
    kill(victims);
    boolean bySurvivors = random.nextBoolean() && canSurvivorsGoOn();
    if (!bySurvivors) {
      startEnds(victims);
    }
    if (paused != null) {
      // Often for longer than a liveness check, so that the others have looked at it and must leave
      // it be.
      letRun(MILLISECONDS.toNanos(random.nextInt(60)));
      paused.resume();
    }
    await("traffic to resume after the kill of ends " + victims, audit::hasResumed);
    if (paused == null) {
      (bySurvivors ? report.bySurvivors : report.bySuccessors).add(audit.resumedAt() - killedAt);
    }
    if (bySurvivors) {
      startEnds(victims);
    }
    // Between rounds the cores are for the JVMs that are starting.
    ledger.pace(Ledger.Pace.TRICKLE);
  }

  private void kill(List<Integer> victims) throws IOException, InterruptedException, Abandoned {
    requireAlive();
    List<ChildJvm> dying = victims.stream().map(this::child).toList();
    dying.forEach(ChildJvm::kill);
    audit.watchFrom(System.nanoTime());
    victims.forEach(ends::remove);
    report.kills += victims.size();
    report.killsOfOldRelease +=
        (int) dying.stream().filter(jvm -> jvm.release != Release.CURRENT).count();
    for (ChildJvm child : dying) {
      await(child + " to die", () -> !child.isAlive());
      child.discard();
    }
    drain();
    victims.forEach(end -> open[end] = false);
  }

  private boolean canSurvivorsGoOn() {
    return ends.keySet().stream().map(subject::sends).distinct().count() == 2
        && IntStream.range(0, subject.ends).filter(subject::holdsBack).allMatch(ends::containsKey);
  }

  private void readySpares(int count) throws IOException, InterruptedException, Abandoned {
    while (spares.size() < count + SPARES) {
      spares.add(testBed.startJvm(subject));
    }
    for (ChildJvm spare : spares.stream().limit(count).toList()) {
      await(spare + " to be ready", spare::hasAnswer);
    }
  }

  private void startEnds(List<Integer> vacant) throws IOException, InterruptedException, Abandoned {
    for (int end : vacant) {
      ChildJvm child = spares.remove();
      String answer = child.answer();
      if (!ChildMain.READY.equals(answer)) {
        throw abandon(Fault.CRASHES, child + " said: " + answer);
      }
      child.order(
          ChildMain.WORK,
          subject,
          testBed.channel(subject),
          testBed.group(),
          ledgerFile,
          end,
          random.nextLong(),
          audit.startFor(end));
      ends.put(end, child);
      audit.heldBy(end, child.release == Release.FIRST);
    }
    await("ends " + vacant + " to open", () -> vacant.stream().allMatch(end -> open[end]));
  }

  private void windDown() throws IOException, InterruptedException, Abandoned {
    ledger.pace(Ledger.Pace.FLAT_OUT);
    audit.watchFrom(System.nanoTime());
    await("a last lap of traffic", audit::hasResumed);
    ledger.pace(Ledger.Pace.HALT);
    closeEnds(0, subject.senders);
    holdsInTime(audit::isBalanced);
    closeEnds(subject.senders, subject.ends);
    audit.finish();
  }

  private void closeEnds(int from, int to) throws IOException, InterruptedException, Abandoned {
    for (int end = from; end < to; end++) {
      ChildJvm child = child(end);
      child.order(ChildMain.LEAVE);
      await("end " + end + " to close", child::hasAnswer);
      ends.remove(end);
      spares.addFirst(child);
    }
    drain();
  }

  private ResourceUsage usage(int end) throws IOException, InterruptedException, Abandoned {
    ChildJvm child = child(end);
    child.order(ChildMain.USAGE);
    await("the usage of " + child, child::hasAnswer);
    return ResourceUsage.parse(Objects.requireNonNull(child.answer()));
  }

  private ChildJvm child(int end) {
    return Objects.requireNonNull(ends.get(end));
  }

  private void letRun(long nanos) throws IOException, InterruptedException, Abandoned {
    long start = System.nanoTime();
    holdsInTime(() -> System.nanoTime() - start >= nanos);
  }

  private void await(String what, Condition condition)
      throws IOException, InterruptedException, Abandoned {
    if (!holdsInTime(condition)) {
      throw abandon(
          Fault.JAMS, "waited " + patience.toSeconds() + " s for " + what + "; ends " + ends);
    }
  }

  private boolean holdsInTime(Condition condition)
      throws IOException, InterruptedException, Abandoned {
    for (long start = System.nanoTime(); !condition.holds(); drain()) {
      requireAlive();
      if (System.nanoTime() - start > patience.toNanos()) {
        return false;
      }
      LockSupport.parkNanos(MILLISECONDS.toNanos(1));
    }
    return true;
  }

  private void requireAlive() throws IOException, InterruptedException, Abandoned {
    testBed.requireRunning();
    for (Iterable<ChildJvm> children : List.of(ends.values(), spares)) {
      for (ChildJvm child : children) {
        if (!child.isAlive()) {
          // Ctrl-C reaches the children too, and may get there first.
          Thread.sleep(200);
          testBed.requireRunning();
          throw abandon(Fault.CRASHES, child.describeExit());
        }
      }
    }
  }

  private void drain() {
    ledger.drain(
        (end, event, sequence, detail, nanos) -> {
          open[end] |= event == Event.OPENED;
          audit.onEvent(end, event, sequence, detail, nanos);
        });
  }

  private Abandoned abandon(Fault fault, String finding) {
    findings.add(fault, "after " + report.kills + " kills: " + finding);
    return new Abandoned();
  }
}
