package io.ringpipe.bench.run;

import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.bench.scenario.Setup.Use;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One row of a scenario: a lane under one condition.
 *
 * @param amount the backlog, or the number of requests in flight, laps, clients, stopped
 *     subscribers or stored messages
 * @param baseline the label of the same lane's row under the usual condition, if there is one
 * @param control whether the row is there only as another's baseline
 */
record Trial(
    String label, Lane lane, Setup setup, long amount, @Nullable String baseline, boolean control) {

  private static final int USUAL_BACKLOG = 10_000;
  private static final int USUAL_CAPACITY = 4 << 20;
  private static final int USUAL_SEATS = 128;
  private static final int USUAL_CLIENTS = 10;
  private static final int IDLE_CONNECTIONS = 100;
  private static final int USUAL_HISTORY_BYTES = 32_000_000;

  /** The first power of two above ten times the usual, since a ring would round down. */
  private static final int LARGE_CAPACITY = 64 << 20;

  /** Holds the longer backlog even in slots of 1 KiB. */
  private static final int BACKLOG_CAPACITY = 128 << 20;

  /** The rows that a lane contributes to a scenario. */
  static List<Trial> of(Lane lane, Scenario scenario, Settings settings) {
    Topology topology = scenario.topology();
    Setup setup =
        new Setup(
            lane.name(),
            scenario.measure() == Measure.KILL ? new Topology(2, 1, false) : topology,
            scenario.size(),
            use(scenario.measure()),
            settings.capacity(),
            0,
            scenario.boundsChecks(),
            settings.oneJvm(),
            scenario.onDisk());
    Trial plain = new Trial(lane.name(), lane, setup, scenario.inFlight(), null, false);
    return switch (scenario.measure()) {
      case STOPPED -> plain.versus("no subscriber", setup, 0, "stopped subscriber", setup, 1);
      case BACKLOG -> {
        Setup roomy = setup.withRoom(BACKLOG_CAPACITY, 0);
        yield plain.versus(
            "10,000 waiting", roomy, USUAL_BACKLOG, "100,000 waiting", roomy, 10 * USUAL_BACKLOG);
      }
      case CAPACITY ->
          plain.versus(
              "4 MiB",
              setup.withRoom(USUAL_CAPACITY, 0),
              0,
              "64 MiB",
              setup.withRoom(LARGE_CAPACITY, 0),
              0);
      case VIRTUAL -> {
        Setup platform = setup.withUse(Use.TRICKLE);
        yield plain.versus("platform thread", platform, 0, "virtual thread", setup, 0);
      }
      case FIRST_LAP -> {
        // Ringpipe's defaults hold a lap. Agrona's lane needs more than its usual buffer.
        Setup roomy = lane.name().startsWith("agrona") ? setup.withRoom(USUAL_CAPACITY, 0) : setup;
        yield plain.versus("sixth lap", roomy, 6, "first lap", roomy, 1);
      }
      case SPARSE_CLAIM ->
          plain.versus(
              Size.PAGE.title(), setup.withSize(Size.PAGE), 0, setup.size().title(), setup, 0);
      case SEATS ->
          plain.versus(
              "128 seats",
              setup.withRoom(settings.capacity(), USUAL_SEATS),
              0,
              "1,280 seats",
              setup.withRoom(settings.capacity(), 10 * USUAL_SEATS),
              0);
      case CALL_CLIENTS ->
          // There is a seat for each client and one for the server.
          plain.versus(
              "10 clients",
              setup.withRoom(0, USUAL_CLIENTS + 1),
              USUAL_CLIENTS,
              "100 clients",
              setup.withRoom(0, 10 * USUAL_CLIENTS + 1),
              10 * USUAL_CLIENTS);
      case GRPC_IDLE -> {
        // The seats give it JVMs of its own, so that no other measure has its connections.
        Setup apart = setup.withRoom(0, IDLE_CONNECTIONS);
        yield List.of(new Trial(lane.name(), lane, apart, IDLE_CONNECTIONS, null, false));
      }
      case JOURNAL_REPLAY ->
          List.of(new Trial(lane.name(), lane, setup, 10 * usualHistory(setup), null, false));
      case JOURNAL_OPEN, JOURNAL_SEEK, JOURNAL_SEEK_TIME -> {
        long usual = usualHistory(setup);
        yield plain.versus(messages(usual), setup, usual, messages(10 * usual), setup, 10 * usual);
      }
      case SHARED_SENDER -> plain.versus("plain", setup.withUse(Use.STREAM), 0, "shared", setup, 0);
      case LEASED -> plain.versus("default mode", setup.withUse(Use.STREAM), 0, "leased", setup, 0);
      default ->
          lane.ours() && topology.senders() > 1 && topology.sharesWork()
              ? plain.versus("1:1", setup.withTopology(Topology.PAIR), 0, "" + topology, setup, 0)
              : List.of(plain);
    };
  }

  private static long usualHistory(Setup setup) {
    return USUAL_HISTORY_BYTES / setup.size().max();
  }

  private static String messages(long count) {
    return String.format(Locale.ROOT, "%,d messages", count);
  }

  private static Use use(Measure measure) {
    return switch (measure) {
      case ROUND_TRIP, CALL -> Use.ECHO;
      case ONE_WAY, BURSTS, ITCH_TIMING -> Use.TIMED;
      case IN_FLIGHT, CALL_PIPELINE -> Use.PIPELINE;
      case TRICKLE -> Use.TRICKLE;
      case VIRTUAL -> Use.VIRTUAL;
      case SPARSE_CLAIM -> Use.SPARSE;
      case SLEEPING -> Use.SLEEP;
      case IDLE, CALL_WAITING, CALL_THREADS, CALL_CLIENTS -> Use.BLOCK;
      case GRPC_CALL, GRPC_THREADS, GRPC_STREAM, GRPC_TRICKLE, GRPC_POOLED, GRPC_LARGE, GRPC_IDLE ->
          Use.BLOCK;
      case SHARED_SENDER -> Use.SHARED;
      case LEASED -> Use.LEASED;
      case STOPPED -> Use.VISIT;
      case KILL -> Use.KILL;
      case JOURNAL_APPEND -> Use.APPEND;
      case JOURNAL_APPENDERS -> Use.RECORD;
      case JOURNAL_LATENCY -> Use.ROLL;
      case JOURNAL_LONG_RUN -> Use.RETAIN;
      case JOURNAL_REPLAY, JOURNAL_OPEN, JOURNAL_SEEK, JOURNAL_SEEK_TIME -> Use.HISTORY;
      case RATE, BACKLOG, CAPACITY, SEATS, FIRST_LAP -> Use.STREAM;
    };
  }

  private List<Trial> versus(
      String usual, Setup usualSetup, long usualAmount, String other, Setup setup, long amount) {
    String usualLabel = label + ", " + usual;
    return List.of(
        new Trial(usualLabel, lane, usualSetup, usualAmount, null, true),
        new Trial(label + ", " + other, lane, setup, amount, usualLabel, false));
  }
}
