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
  private final Site site;
  private final Deque<Hand> spares;
  private final Random random;
  private final Duration patience;
  private final Path ledgerFile;
  private final Ledger ledger;
  private final Findings findings = new Findings();
  private final Audit audit;
  private final Map<Integer, Hand> posts = new TreeMap<>();
  private final boolean[] open;
  private final Report report;

  /** The spares are JVMs without a post, whose next answer says that they are ready for one. */
  Soak(Subject subject, Site site, Deque<Hand> spares, long seed, Duration patience)
      throws IOException, InterruptedException {
    this.subject = subject;
    this.site = site;
    this.spares = spares;
    this.patience = patience;
    random = new Random(seed);
    ledgerFile = site.newLedgerFile(subject);
    ledger = new Ledger(ledgerFile, subject.posts);
    audit = Audit.of(subject, findings);
    open = new boolean[subject.posts];
    report = new Report(audit);
  }

  Report run(int kills) throws IOException, InterruptedException {
    try {
      List<Integer> all = IntStream.range(0, subject.posts).boxed().toList();
      readySpares(all.size());
      fill(all);
      killSparing(0, kills / 3);
      killSparing(subject.senders, 2 * kills / 3);
      killUpTo(kills, NOBODY);
      windDown();
    } catch (Abandoned e) {
      posts.values().forEach(Hand::kill);
    }
    return report;
  }

  private void killSparing(int witness, int total)
      throws IOException, InterruptedException, Abandoned {
    if (total - report.kills < 2) {
      killUpTo(total, witness);
      return;
    }
    // The first few bring in the code that deals with a death.
    killUpTo(report.kills + 1 + (total - report.kills) / 10, witness);
    int killsBefore = report.kills;
    Vitals before = vitals(witness);
    killUpTo(total, witness);
    Vitals after = vitals(witness);
    String course =
        "a %s through %d kills: %s"
            .formatted(
                subject.sends(witness) ? "sender" : "receiver",
                report.kills - killsBefore,
                after.describeSince(before));
    report.witnesses.add(course);
    if (!after.isFlatSince(before)) {
      findings.add(Fault.LEAKS, course);
    }
  }

  private void killUpTo(int total, int witness)
      throws IOException, InterruptedException, Abandoned {
    while (report.kills < total) {
      List<Integer> victims = new ArrayList<>(posts.keySet());
      victims.remove((Integer) witness);
      Collections.shuffle(victims, random);
      int count = random.nextInt(8) == 0 ? 1 + random.nextInt(victims.size()) : 1;
      strike(victims.subList(0, Math.min(count, total - report.kills)));
    }
  }

  private void strike(List<Integer> victims) throws IOException, InterruptedException, Abandoned {
    readySpares(victims.size());
    ledger.pace(Ledger.Pace.FLAT_OUT);
    letRun(MILLISECONDS.toNanos(3) + MICROSECONDS.toNanos(random.nextInt(10_000)));
    Hand paused = random.nextInt(3) == 0 ? hand(random.nextInt(subject.posts)) : null;
    if (paused != null) {
      paused.pause();
      report.pauses++;
      letRun(MICROSECONDS.toNanos(random.nextInt(5_000)));
    }

    long killedAt = System.nanoTime();
    kill(victims);
    boolean bySurvivors = random.nextBoolean() && canSurvivorsGoOn();
    if (!bySurvivors) {
      fill(victims);
    }
    if (paused != null) {
      // Often for longer than a patrol, so that the others have looked at it and must leave it be.
      letRun(MILLISECONDS.toNanos(random.nextInt(60)));
      paused.resume();
    }
    await("traffic to resume after the kill of posts " + victims, audit::hasResumed);
    if (paused == null) {
      (bySurvivors ? report.bySurvivors : report.bySuccessors).add(audit.resumedAt() - killedAt);
    }
    if (bySurvivors) {
      fill(victims);
    }
    // Between strikes the cores are for the JVMs that are starting.
    ledger.pace(Ledger.Pace.TRICKLE);
  }

  private void kill(List<Integer> victims) throws IOException, InterruptedException, Abandoned {
    requireAlive();
    List<Hand> dying = victims.stream().map(this::hand).toList();
    dying.forEach(Hand::kill);
    audit.watchFrom(System.nanoTime());
    victims.forEach(posts::remove);
    report.kills += victims.size();
    for (Hand hand : dying) {
      await(hand + " to die", () -> !hand.isAlive());
      hand.forget();
    }
    drain();
    victims.forEach(post -> open[post] = false);
  }

  private boolean canSurvivorsGoOn() {
    return posts.keySet().stream().map(subject::sends).distinct().count() == 2;
  }

  private void readySpares(int count) throws IOException, InterruptedException, Abandoned {
    while (spares.size() < count + SPARES) {
      spares.add(site.hire(subject));
    }
    for (Hand spare : spares.stream().limit(count).toList()) {
      await(spare + " to be ready", spare::hasAnswer);
    }
  }

  private void fill(List<Integer> vacant) throws IOException, InterruptedException, Abandoned {
    for (int post : vacant) {
      Hand hand = spares.remove();
      String answer = hand.answer();
      if (!HandMain.READY.equals(answer)) {
        throw abandon(Fault.CRASHES, hand + " said: " + answer);
      }
      hand.order(
          HandMain.WORK,
          subject,
          site.channel(subject),
          site.group(),
          ledgerFile,
          post,
          random.nextLong(),
          audit.startFor(post));
      posts.put(post, hand);
    }
    await("posts " + vacant + " to open", () -> vacant.stream().allMatch(post -> open[post]));
  }

  private void windDown() throws IOException, InterruptedException, Abandoned {
    ledger.pace(Ledger.Pace.FLAT_OUT);
    audit.watchFrom(System.nanoTime());
    await("a last lap of traffic", audit::hasResumed);
    ledger.pace(Ledger.Pace.HALT);
    dismiss(0, subject.senders);
    holdsInTime(audit::isBalanced);
    dismiss(subject.senders, subject.posts);
    audit.finish();
  }

  private void dismiss(int from, int to) throws IOException, InterruptedException, Abandoned {
    for (int post = from; post < to; post++) {
      Hand hand = hand(post);
      hand.order(HandMain.LEAVE);
      await("post " + post + " to close", hand::hasAnswer);
      posts.remove(post);
      spares.addFirst(hand);
    }
    drain();
  }

  private Vitals vitals(int post) throws IOException, InterruptedException, Abandoned {
    Hand hand = hand(post);
    hand.order(HandMain.VITALS);
    await("the vitals of " + hand, hand::hasAnswer);
    return Vitals.parse(Objects.requireNonNull(hand.answer()));
  }

  private Hand hand(int post) {
    return Objects.requireNonNull(posts.get(post));
  }

  private void letRun(long nanos) throws IOException, InterruptedException, Abandoned {
    long start = System.nanoTime();
    holdsInTime(() -> System.nanoTime() - start >= nanos);
  }

  private void await(String what, Condition condition)
      throws IOException, InterruptedException, Abandoned {
    if (!holdsInTime(condition)) {
      throw abandon(
          Fault.JAMS, "waited " + patience.toSeconds() + " s for " + what + "; posts " + posts);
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
    site.requireStanding();
    for (Iterable<Hand> hands : List.of(posts.values(), spares)) {
      for (Hand hand : hands) {
        if (!hand.isAlive()) {
          // Ctrl-C reaches the children too, and may get there first.
          Thread.sleep(200);
          site.requireStanding();
          throw abandon(Fault.CRASHES, hand.lastWords());
        }
      }
    }
  }

  private void drain() {
    ledger.drain(
        (post, event, sequence, detail, nanos) -> {
          open[post] |= event == Event.OPENED;
          audit.onEvent(post, event, sequence, detail, nanos);
        });
  }

  private Abandoned abandon(Fault fault, String finding) {
    findings.add(fault, "after " + report.kills + " kills: " + finding);
    return new Abandoned();
  }
}
