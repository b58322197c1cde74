package io.ringpipe.bench.run;

import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.lane.Lanes;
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

  static final List<Long> PACES = List.of(100_000L, 1_000_000L);

  List<Scenario> scenarios() {
    List<Scenario> all = new ArrayList<>();
    if (this == QUICK) {
      add(all, Measure.RATE, "1:1", "32 256");
      add(all, Measure.RATE, "4:1 fan4", "32");
      add(all, Measure.ROUND_TRIP, "1:1", "32");
      add(all, Measure.SLEEPING, "1:1", "32");
      return all;
    }
    add(all, Measure.RATE, "1:1", "32 256 4k 1m itch");
    add(all, Measure.RATE, "4:1 1:4 4:4 7:7 fan2 fan4 fan8", "32");
    for (Measure measure : Measure.values()) {
      if (measure != Measure.RATE) {
        add(all, measure, "1:1", "32");
      }
    }
    for (Measure measure : List.of(Measure.RATE, Measure.ROUND_TRIP)) {
      all.add(new Scenario(measure, Topology.PAIR, Size.SMALL, 0, false));
    }
    return all;
  }

  /** Every combination that makes sense: only rates have topologies, only one-way has paces. */
  static List<Scenario> combine(
      Measure measure, List<Topology> topologies, List<Size> sizes, List<Long> paces) {
    List<Scenario> all = new ArrayList<>();
    for (Topology topology : measure == Measure.RATE ? topologies : List.of(Topology.PAIR)) {
      for (Size size : sizes) {
        if (measure.scales() && size.max() > 1024) {
          throw new IllegalArgumentException(measure + " takes sizes up to 1k, not " + size);
        }
        for (long pace : measure == Measure.ONE_WAY ? paces : List.of(0L)) {
          all.add(new Scenario(measure, topology, size, pace, true));
        }
      }
    }
    return all;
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
    return lane.name().matches(Pattern.quote(pattern).replace("*", "\\E.*\\Q"));
  }

  private static boolean isShownUnable(Lane lane, Scenario scenario) {
    return !lane.claims() && lane.obstacle(scenario).isPresent();
  }

  private static boolean belongs(Lane lane, Scenario scenario) {
    return switch (scenario.measure()) {
      case STOPPED -> lane.lossy();
      case BACKLOG, CAPACITY -> lane.ours() && !lane.lossy();
      case SEATS -> lane.ours() && !lane.lossy() && !lane.families().contains(Family.PIPE);
      default -> true;
    };
  }

  private static void add(List<Scenario> all, Measure measure, String topologies, String sizes) {
    all.addAll(
        combine(
            measure,
            Stream.of(topologies.split(" ")).map(Topology::parse).toList(),
            Stream.of(sizes.split(" ")).map(Size::parse).toList(),
            PACES));
  }
}
