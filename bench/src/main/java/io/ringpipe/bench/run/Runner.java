package io.ringpipe.bench.run;

import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.report.Outcome;
import io.ringpipe.bench.report.Row;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import io.ringpipe.bench.worker.Order;
import io.ringpipe.bench.worker.Tally;
import io.ringpipe.bench.worker.VirtualThreads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Measures scenarios on one JDK. Within a scenario the lanes take turns, round after round, on JVMs
 * that stay alive; those that the next scenario can use are kept for it.
 */
public final class Runner implements AutoCloseable {
  private static final long FLOOR_NS = TimeUnit.MILLISECONDS.toNanos(2);
  private static final long WARM_UP_TURN_NS = TimeUnit.MILLISECONDS.toNanos(40);
  private static final int MAX_KILLS = 3;
  private static final int MAX_LONG_TURNS = 8;
  private static final int IDLE_STRETCH = 150;

  /** Gives a turn of gRPC the thousands of calls that a 99th percentile needs. */
  private static final int SLOW_CALL_STRETCH = 15;

  /** Lets a new journal get past its first, short files. */
  private static final int APPEND_STRETCH = 9;

  /** Makes the default turn as long as a file lasts, so that each has a roll. */
  private static final int ROLL_STRETCH = 75;

  private static final int LONG_RUN_STRETCH = 300;

  /** Takes a warm-up through several rolls. */
  private static final long ROLLING_WARM_UP_PER_SECOND = 1_000_000;

  /** A turn of random arrivals is stretched until it has this many. */
  private static final long FEWEST_ARRIVALS = 200;

  /** Slower arrivals would leave the code that sleeps and wakes uncompiled. */
  private static final long SLOWEST_WARM_UP_PER_SECOND = 10_000;

  private final Map<CrewKey, Crew> crews = new HashMap<>();
  private final Workspace workspace;
  private final Jdk jdk;
  private final Settings settings;
  private final Consumer<String> progress;
  private final Crew floor;
  private final long[] itchTimes;
  private boolean floorStarted;

  public Runner(Workspace workspace, Jdk jdk, Settings settings, Consumer<String> progress)
      throws IOException, InterruptedException {
    this.workspace = workspace;
    this.jdk = jdk;
    this.settings = settings;
    this.progress = progress;
    itchTimes =
        settings.itchFile() == null ? ItchTimes.generate() : ItchTimes.read(settings.itchFile());
    floor =
        new Crew(
            workspace,
            new Setup(
                Lanes.FLOOR, Topology.PAIR, Size.SMALL, Setup.Use.ECHO, 0, 0, false, false, false));
  }

  /** Measures the lanes. One that cannot do the scenario, or fails in it, has a row saying so. */
  public Outcome run(Scenario scenario, List<Lane> lanes) throws IOException, InterruptedException {
    List<Entry> entries = new ArrayList<>();
    List<Row> unable = new ArrayList<>();
    for (Lane lane : lanes) {
      Optional<String> obstacle =
          scenario.measure() == Measure.VIRTUAL && jdk.feature() < VirtualThreads.FIRST_JDK
              ? Optional.of("virtual threads need JDK " + VirtualThreads.FIRST_JDK)
              : lane.obstacle(scenario);
      if (obstacle.isPresent()) {
        unable.add(Row.unable(lane.name(), lane.ours(), obstacle.get()));
      } else {
        Trial.of(lane, scenario, settings).forEach(trial -> entries.add(new Entry(trial)));
      }
    }
    dismissAllBut(entries.stream().map(entry -> entry.trial.setup()).toList());

    Measure measure = scenario.measure();
    int rounds = roundsOf(measure);
    int copies = Math.min((rounds + 1) / 2, measure == Measure.KILL ? 1 : settings.crews());
    for (int copy = 0; copy < copies; copy++) {
      for (Entry entry : entries) {
        CrewKey key = new CrewKey(entry.trial.setup(), copy);
        progress.accept("warming up " + entry.trial.label());
        attempt(entry, key, () -> warmUp(scenario, entry.trial, key));
      }
    }

    List<Long> floors = new ArrayList<>();
    List<Entry> order = new ArrayList<>(entries);
    for (int round = 1; round <= rounds && !entries.isEmpty(); round++) {
      progress.accept("round " + round + " of " + rounds);
      long before = measureFloor();
      floors.add(before);
      for (Entry entry : order) {
        // Each crew gets a turn in both orders of the lanes.
        CrewKey key = new CrewKey(entry.trial.setup(), (round - 1) / 2 % copies);
        attempt(entry, key, () -> takeTurn(scenario, entry, key));
        long after = measureFloor();
        // These do not depend on where the CPUs are.
        if (measure != Measure.IDLE
            && measure != Measure.GRPC_IDLE
            && measure != Measure.KILL
            && measure != Measure.JOURNAL_LONG_RUN) {
          entry.noteFloors((double) before, (double) after);
        }
        before = after;
      }
      // Whatever drifts in the course of a round then favours nobody.
      Collections.reverse(order);
    }
    List<Row> rows = new ArrayList<>();
    entries.forEach(entry -> rows.add(entry.toRow(entries)));
    rows.addAll(unable);
    return new Outcome(scenario, jdk.version(), floors, rows);
  }

  @Override
  public void close() throws IOException {
    try {
      dismissAllBut(List.of());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      floor.close();
    }
  }

  private int roundsOf(Measure measure) {
    int most =
        switch (measure) {
          case IDLE, GRPC_IDLE, JOURNAL_LONG_RUN -> 1;
          case KILL -> MAX_KILLS;
          case CALL_WAITING, CALL_THREADS, JOURNAL_LATENCY, TRICKLE, VIRTUAL -> MAX_LONG_TURNS;
          default -> measure.isOfGrpc() ? MAX_LONG_TURNS : Integer.MAX_VALUE;
        };
    return Math.min(most, settings.rounds());
  }

  private void warmUp(Scenario scenario, Trial trial, CrewKey key)
      throws IOException, InterruptedException {
    Measure measure = scenario.measure();
    if (measure == Measure.KILL) {
      return;
    }
    long least = leastWarmUpNs(measure, trial, key);
    Crew crew = crew(key);
    if (measure.readsHistory()) {
      crew.all(Order.FILL, 0, trial.amount());
    }
    schedule(crew, fastEnough(scenario), WARM_UP_TURN_NS);
    long start = System.nanoTime();
    // A compiler takes the pinned core away. A rate hardly shows that, but a spinner's tail does.
    boolean strict = measure.followsSchedule() && !measure.trickles();
    long toleratedMs = strict ? 0 : 3;
    int quietTurnsWanted = strict ? 8 : 2;
    int quietTurns = 0;
    long elapsed;
    do {
      if (measure == Measure.GRPC_TRICKLE) {
        // So few calls would leave their path uncompiled.
        Turns.take(crew, Measure.GRPC_CALL, trial, WARM_UP_TURN_NS);
      }
      List<Tally> tallies = Turns.take(crew, measure, trial, WARM_UP_TURN_NS);
      boolean quiet = Turns.sum(tallies, Tally::compilingMs) <= toleratedMs * tallies.size();
      quietTurns = quiet ? quietTurns + 1 : 0;
      elapsed = System.nanoTime() - start;
    } while (elapsed < least || (quietTurns < quietTurnsWanted && elapsed < 3 * least));
  }

  private long leastWarmUpNs(Measure measure, Trial trial, CrewKey key) {
    if (measure == Measure.GRPC_IDLE) {
      return settings.warmUp().toNanos();
    }
    long usual = measure == Measure.IDLE ? 0 : settings.warmUp().toNanos();
    // A crew that is there already is warm from a like scenario.
    return usual * trial.lane().warmUpFactor() / (crews.containsKey(key) ? 4 : 1);
  }

  private static Scenario fastEnough(Scenario paced) {
    Measure measure = paced.measure();
    if (!measure.trickles() && measure != Measure.JOURNAL_LATENCY) {
      return paced;
    }
    long slowest = measure.trickles() ? SLOWEST_WARM_UP_PER_SECOND : ROLLING_WARM_UP_PER_SECOND;
    long perSecond = Math.max(slowest, paced.perSecond());
    return new Scenario(measure, paced.topology(), paced.size(), perSecond, paced.boundsChecks());
  }

  private void schedule(Crew crew, Scenario scenario, long durationNs) throws IOException {
    if (scenario.measure().followsSchedule()) {
      crew.schedule(Schedules.of(scenario, itchTimes, durationNs));
    }
  }

  private void takeTurn(Scenario scenario, Entry entry, CrewKey key)
      throws IOException, InterruptedException {
    Measure measure = scenario.measure();
    Setup setup = entry.trial.setup();
    if (measure == Measure.KILL) {
      Map<Metric, Double> figures = Turns.kill(crew(key), settings.cutoff().toNanos());
      discard(key);
      if (figures.isEmpty()) {
        entry.end(Row.Status.JAMMED, "cut off after " + settings.cutoff().toMillis() + " ms");
      } else {
        entry.rounds.add(figures);
      }
      return;
    }
    // Workers that share cores need a few time slices each.
    int crowding = settings.crowded(setup.busyEnds()) ? 2 : 1;
    int stretch =
        switch (measure) {
          case IDLE, GRPC_IDLE -> IDLE_STRETCH;
          case CALL_WAITING, CALL_THREADS -> SLOW_CALL_STRETCH * crowding;
          case JOURNAL_APPEND, JOURNAL_APPENDERS -> APPEND_STRETCH * crowding;
          case JOURNAL_LATENCY -> ROLL_STRETCH;
          case JOURNAL_LONG_RUN -> LONG_RUN_STRETCH;
          default -> measure.isOfGrpc() ? SLOW_CALL_STRETCH * crowding : crowding;
        };
    long durationNs = stretch * settings.duration().toNanos();
    if (measure == Measure.JOURNAL_LONG_RUN) {
      entry.rounds.add(Turns.longRun(crew(key), entry.trial, durationNs));
      return;
    }
    if (measure.trickles()) {
      durationNs =
          Math.max(durationNs, TimeUnit.SECONDS.toNanos(FEWEST_ARRIVALS) / scenario.perSecond());
    }
    schedule(crew(key), scenario, durationNs);
    List<Tally> tallies = Turns.take(crew(key), measure, entry.trial, durationNs);
    entry.rounds.add(Turns.figures(measure, setup.topology(), tallies));
  }

  private long measureFloor() throws IOException, InterruptedException {
    if (!floorStarted) {
      floorStarted = true;
      floor.start(jdk, settings.withoutExtraFlags());
      for (int turn = 0; turn < 8; turn++) {
        floor.all(Order.PING, WARM_UP_TURN_NS, 0);
      }
    }
    return floor.all(Order.PING, FLOOR_NS, 0).get(0).p50();
  }

  /** A lane's failure ends its own measurements only. */
  private void attempt(Entry entry, CrewKey key, Step step) throws InterruptedException {
    if (entry.status != Row.Status.MEASURED) {
      return;
    }
    try {
      step.run();
    } catch (IOException | VerificationException failure) {
      discard(key);
      workspace.checkOpen();
      entry.end(Row.Status.FAILED, String.valueOf(failure.getMessage()));
    }
  }

  private Crew crew(CrewKey key) throws IOException, InterruptedException {
    Crew crew = crews.get(key);
    if (crew == null) {
      crew = new Crew(workspace, key.setup());
      crews.put(key, crew);
      crew.start(jdk, settings);
    }
    return crew;
  }

  private void discard(CrewKey key) {
    Crew crew = crews.remove(key);
    if (crew != null) {
      crew.close();
    }
  }

  private void dismissAllBut(List<Setup> wanted) throws IOException, InterruptedException {
    for (Map.Entry<CrewKey, Crew> crew : Map.copyOf(crews).entrySet()) {
      if (!wanted.contains(crew.getKey().setup())) {
        if (!settings.extraFlags().isEmpty()) {
          crew.getValue().dismiss();
        }
        discard(crew.getKey());
      }
    }
  }

  /** Names one of the crews that have the same setup. */
  private record CrewKey(Setup setup, int copy) {}

  private interface Step {
    void run() throws IOException, InterruptedException;
  }

  /** A row in the making. */
  private static final class Entry {
    final Trial trial;
    final List<Map<Metric, Double>> rounds = new ArrayList<>();
    Row.Status status = Row.Status.MEASURED;
    String note = "";

    Entry(Trial trial) {
      this.trial = trial;
    }

    void noteFloors(double beforeNs, double afterNs) {
      if (status == Row.Status.MEASURED) {
        Map<Metric, Double> turn = rounds.get(rounds.size() - 1);
        turn.put(Metric.FLOOR_BEFORE, beforeNs);
        turn.put(Metric.FLOOR_AFTER, afterNs);
      }
    }

    void end(Row.Status how, String why) {
      status = how;
      note = why;
      rounds.clear();
    }

    Row toRow(List<Entry> all) {
      List<String> rivals =
          all.stream().map(other -> other.trial).filter(this::rivals).map(Trial::label).toList();
      Lane lane = trial.lane();
      return new Row(
          trial.label(), lane.name(), lane.ours(), status, note, rivals, trial.baseline(), rounds);
    }

    private boolean rivals(Trial other) {
      return trial.lane().ours()
          && !trial.control()
          && !other.lane().ours()
          && !other.control()
          && (other.lane().families().containsAll(trial.lane().families())
              || (isLosslessPair(trial) && isLosslessPair(other)));
    }

    /** With one sender and one receiver, any lossless channel can stand in for any other. */
    private static boolean isLosslessPair(Trial trial) {
      return trial.setup().topology().isPair() && !trial.lane().lossy();
    }
  }
}
