package io.ringpipe.bench.run;

import io.ringpipe.bench.scenario.Burst;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The values of each parameter to measure with. A measure takes those that concern it. */
record Grid(
    List<String> topologies,
    List<String> sizes,
    List<Long> paces,
    List<String> bursts,
    List<Integer> inFlight) {
  private static final int MAX_IN_FLIGHT = 1024;
  private static final int PIPELINED_CALLS = 16;
  private static final long JOURNAL_PER_SECOND = 100_000;
  private static final long MAX_PER_SECOND = 100_000_000;

  /** Leaves each parameter at its measure's usual values. */
  static final Grid USUAL = new Grid(List.of(), List.of(), List.of(), List.of(), List.of());

  Grid {
    if (paces.stream().anyMatch(pace -> pace < 1 || pace > MAX_PER_SECOND)) {
      throw new IllegalArgumentException("--paces must be from 1 to " + MAX_PER_SECOND);
    }
    if (inFlight.stream().anyMatch(count -> count < 1 || count > MAX_IN_FLIGHT)) {
      throw new IllegalArgumentException("--in-flight must be from 1 to " + MAX_IN_FLIGHT);
    }
  }

  static Grid ofRates(String topologies, String sizes) {
    return new Grid(
        List.of(topologies.split(" ")), List.of(sizes.split(" ")), List.of(), List.of(), List.of());
  }

  List<Scenario> scenarios(Measure measure) {
    if (measure.isOfJournal()) {
      return journalScenarios(measure);
    }
    List<Scenario> all = new ArrayList<>();
    List<Topology> shapes = orElse(topologies, "1:1").stream().map(Topology::parse).toList();
    for (Topology topology : measure == Measure.RATE ? shapes : List.of(Topology.PAIR)) {
      for (Size size : sizes(measure)) {
        boolean checks = !measure.isUncheckedByDefault();
        switch (measure) {
          case BURSTS -> {
            for (String burst : orElse(bursts, "5x500", "20x100", "200x50", "200x500")) {
              all.add(new Scenario(measure, topology, size, 0, checks, 0, Burst.parse(burst)));
            }
          }
          case IN_FLIGHT -> {
            for (int count : orElse(inFlight, 2, 16, 256)) {
              all.add(new Scenario(measure, topology, size, 0, checks, count, null));
            }
          }
          case CALL_PIPELINE ->
              all.add(new Scenario(measure, topology, size, 0, checks, PIPELINED_CALLS, null));
          default ->
              paces(measure)
                  .forEach(pace -> all.add(new Scenario(measure, topology, size, pace, checks)));
        }
      }
    }
    return all;
  }

  private List<Scenario> journalScenarios(Measure measure) {
    Topology topology = Topology.parse(measure == Measure.JOURNAL_APPENDERS ? "2:1" : "1:1");
    long pace = measure == Measure.JOURNAL_LATENCY ? JOURNAL_PER_SECOND : 0;
    return sizes(measure).stream()
        .map(size -> new Scenario(measure, topology, size, pace, false))
        .flatMap(onTmpfs -> Stream.of(onTmpfs, onTmpfs.movedToDisk()))
        .toList();
  }

  private List<Size> sizes(Measure measure) {
    List<String> named =
        measure == Measure.JOURNAL_APPEND ? orElse(sizes, "32", "256") : orElse(sizes, "32");
    List<Size> given = named.stream().map(Size::parse).toList();
    for (Size size : given) {
      // Longer messages would not fit the channels in the numbers that these measures need.
      if ((measure.scales()
              || measure.calls()
              || measure.isOfJournal()
              || measure == Measure.IN_FLIGHT)
          && size.max() > 1024) {
        throw new IllegalArgumentException(measure + " takes sizes up to 1k, not " + size);
      }
    }
    return switch (measure) {
      case ITCH_TIMING -> List.of(Size.ITCH);
      case FIRST_LAP -> List.of(Size.MEDIUM);
      case SPARSE_CLAIM -> List.of(Size.HUGE);
      case GRPC_LARGE -> List.of(Size.parse("1m"));
      default -> given;
    };
  }

  private List<Long> paces(Measure measure) {
    if (measure.trickles()) {
      return orElse(paces, 100_000L, 10_000L, 1_000L);
    }
    return measure == Measure.ONE_WAY ? orElse(paces, 100_000L, 1_000_000L) : List.of(0L);
  }

  @SafeVarargs
  @SuppressWarnings("varargs") // The array is only copied.
  private static <T> List<T> orElse(List<T> given, T... usual) {
    return given.isEmpty() ? List.of(usual) : given;
  }
}
