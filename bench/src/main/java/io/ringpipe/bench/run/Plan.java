package io.ringpipe.bench.run;

import io.ringpipe.bench.lane.CallLane;
import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.lane.Store;
import io.ringpipe.bench.scenario.Family;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Which scenarios a run has, and which lanes each scenario has. */
enum Plan {
  QUICK,
  FULL;

  List<Scenario> scenarios() {
    List<Scenario> all = new ArrayList<>();
    if (this == QUICK) {
      Grid shapes =
          new Grid(List.of(), List.of(), List.of(), List.of("20x100", "200x50"), List.of());
      all.addAll(Grid.ofRates("1:1", "32 64 256 4k").scenarios(Measure.RATE));
      for (Measure measure :
          List.of(
              Measure.IN_FLIGHT,
              Measure.ROUND_TRIP,
              Measure.BURSTS,
              Measure.CALL_PIPELINE,
              Measure.LEASED,
              Measure.JOURNAL_APPEND,
              Measure.JOURNAL_REPLAY)) {
        all.addAll(shapes.scenarios(measure));
      }
      all.removeIf(
          one -> one.measure().isOfJournal() && (one.onDisk() || !one.size().equals(Size.SMALL)));
      all.replaceAll(one -> one.withBoundsChecks(false));
      return all;
    }
    all.addAll(Grid.ofRates("1:1", "32 256 4k 1m itch").scenarios(Measure.RATE));
    all.addAll(Grid.ofRates("4:1 1:4 4:4 7:7 fan2 fan4 fan8", "32").scenarios(Measure.RATE));
    for (Measure measure : Measure.values()) {
      if (measure != Measure.RATE && !measure.isOfGrpc()) {
        all.addAll(Grid.USUAL.scenarios(measure));
      }
    }
    for (Measure measure : List.of(Measure.RATE, Measure.ROUND_TRIP)) {
      all.add(new Scenario(measure, Topology.PAIR, Size.SMALL, 0, false));
    }
    return all;
  }

  /**
   * Tells whether the plan has time for a lane. The quick one leaves out the slower peers, and the
   * broadcast's variants.
   */
  boolean includes(Lane lane, Scenario scenario) {
    if (this == FULL) {
      return true;
    }
    return switch (scenario.measure()) {
      case CALL_PIPELINE -> matchesAny(lane, "ringpipe-service", "aeron-*");
      case JOURNAL_APPEND, JOURNAL_REPLAY -> !matchesAny(lane, "*-retaining");
      default ->
          lane.routine(scenario)
              && !matchesAny(lane, "ringpipe-broadcast/*")
              && matchesAny(lane, "ringpipe-*", "agrona-*-one*", "aeron-exclusive/*");
    };
  }

  /** The lanes that match the patterns or, without any, those that are routine in the scenario. */
  static List<Lane> lanes(Scenario scenario, List<String> patterns) {
    return Lanes.all().stream()
        .filter(lane -> belongs(lane, scenario))
        .filter(
            lane ->
                patterns.isEmpty()
                    ? lane.routine(scenario) || isShownUnable(lane, scenario)
                    : patterns.stream().anyMatch(pattern -> matches(pattern, lane)))
        .toList();
  }

  /** Whether a lane's name fits a pattern in which * stands for anything. */
  static boolean matches(String pattern, Lane lane) {
    return matches(pattern, lane.name());
  }

  static boolean matches(String pattern, String name) {
    return name.matches(Pattern.quote(pattern).replace("*", "\\E.*\\Q"));
  }

  private static boolean matchesAny(Lane lane, String... patterns) {
    return Stream.of(patterns).anyMatch(pattern -> matches(pattern, lane));
  }

  private static boolean isShownUnable(Lane lane, Scenario scenario) {
    return !lane.claims() && lane.obstacle(scenario).isPresent();
  }

  private static boolean belongs(Lane lane, Scenario scenario) {
    if (scenario.measure().isOfJournal()) {
      // These two variants differ from the plain lanes only while they append.
      boolean variant = matchesAny(lane, "*/pretouched", "*-retaining");
      boolean same =
          scenario.measure().readsHistory() || scenario.measure() == Measure.JOURNAL_LONG_RUN;
      return lane instanceof Store && !(variant && same);
    }
    if (matchesAny(lane, "ringpipe-journal*", "*/pretouched")) {
      return false;
    }
    if (lane instanceof CallLane) {
      return lane.obstacle(scenario).isEmpty();
    }
    if (scenario.measure().isOfGrpc()) {
      return false;
    }
    return switch (scenario.measure()) {
      case CALL, CALL_PIPELINE -> matchesAny(lane, "ringpipe-pipe*", "aeron-*", "unix-socket");
      case CALL_WAITING -> matchesAny(lane, "ringpipe-pipe*", "unix-socket");
      case CALL_THREADS, CALL_CLIENTS -> false;
      case SHARED_SENDER -> lane.ours() && !lane.lossy();
      case LEASED -> matchesAny(lane, "ringpipe-ring", "ringpipe-ring/claim");
      case STOPPED -> lane.lossy();
      case BACKLOG, CAPACITY -> lane.ours() && !lane.lossy();
      case SEATS -> lane.ours() && !lane.lossy() && !lane.families().contains(Family.PIPE);
      case FIRST_LAP -> !lane.lossy();
      case SPARSE_CLAIM -> !lane.lossy() && (lane.claims() || lane.obstacle(scenario).isPresent());
      default -> true;
    };
  }
}
