package io.ringpipe.bench.run;

import io.ringpipe.bench.lane.CallLane;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Topology;
import io.ringpipe.bench.worker.Holdings;
import io.ringpipe.bench.worker.Order;
import io.ringpipe.bench.worker.Tally;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** One lane's turn in one round: the orders that each measure takes, and the figures it yields. */
final class Turns {
  private Turns() {}

  /** Has the crew take a turn, and returns its tallies, the senders' first. */
  static List<Tally> take(Crew crew, Measure measure, Trial trial, long durationNs)
      throws IOException, InterruptedException {
    if (measure == Measure.STOPPED) {
      return List.of(flood(crew, trial.amount() > 0, durationNs));
    }
    if (measure.readsHistory()) {
      Order visit =
          switch (measure) {
            case JOURNAL_OPEN -> Order.OPEN_APPENDERS;
            case JOURNAL_SEEK -> Order.SEEK_NUMBERS;
            case JOURNAL_SEEK_TIME -> Order.SEEK_TIMES;
            default -> Order.REPLAY;
          };
      return List.of(crew.all(visit, durationNs, trial.amount()).get(1));
    }
    if (measure == Measure.FIRST_LAP) {
      crew.all(Order.REOPEN, 0, 0);
      crew.all(Order.CONNECT, 0, 0);
    }
    Order order =
        switch (measure) {
          case ROUND_TRIP, SLEEPING -> Order.PING;
          case CALL, CALL_WAITING -> trial.lane() instanceof CallLane ? Order.CALL : Order.PING;
          case CALL_THREADS, GRPC_THREADS -> Order.CALL_FROM_THREADS;
          case GRPC_CALL, GRPC_POOLED, GRPC_LARGE -> Order.CALL;
          case GRPC_STREAM -> Order.CALL_STREAM;
          case GRPC_TRICKLE -> Order.CALL_SLOWLY;
          case GRPC_IDLE -> Order.CALL_NOTHING;
          case CALL_CLIENTS -> Order.CALL_AMONG_CLIENTS;
          case IN_FLIGHT, CALL_PIPELINE -> Order.PIPELINE;
          case FIRST_LAP -> Order.LAPS;
          case IDLE -> Order.IDLE;
          case BACKLOG -> Order.BACKLOG;
          default -> measure.followsSchedule() ? Order.PACE : Order.STREAM;
        };
    List<Tally> tallies = crew.all(order, durationNs, trial.amount());
    if (!trial.lane().lossy()) {
      audit(trial.setup().topology(), tallies);
    }
    return tallies;
  }

  /** One long turn, and what the two JVMs hold after it that they did not before. */
  static Map<Metric, Double> longRun(Crew crew, Trial trial, long durationNs)
      throws IOException, InterruptedException {
    // The compiler takes memory once for the code of a roll, and the first look for its classes.
    take(crew, Measure.JOURNAL_LONG_RUN, trial, durationNs);
    crew.holdings();
    Holdings before = crew.holdings();
    List<Tally> tallies = take(crew, Measure.JOURNAL_LONG_RUN, trial, durationNs);
    Map<Metric, Double> figures = figures(Measure.JOURNAL_LONG_RUN, Topology.PAIR, tallies);
    figures.putAll(crew.holdings().gainedSince(before));
    figures.put(Metric.APPENDED, (double) tallies.get(0).messages() * trial.setup().size().max());
    figures.put(Metric.STORED, (double) crew.storedBytes());
    return figures;
  }

  private static Map<Metric, Double> figuresOfHistory(Measure measure, Tally reader) {
    double wallNs = (double) (reader.endNs() - reader.startNs());
    Map<Metric, Double> figures = new EnumMap<>(Metric.class);
    if (measure == Measure.JOURNAL_REPLAY) {
      figures.put(Metric.RATE, reader.messages() * 1e9 / wallNs);
      figures.put(Metric.ALLOCATED, (double) reader.allocatedBytes() / reader.messages());
    } else {
      figures.put(Metric.OPENING, wallNs / reader.messages());
    }
    return figures;
  }

  /** The time from the kill to the successor's first message; no figure if it never came. */
  static Map<Metric, Double> kill(Crew crew, long cutoffNs)
      throws IOException, InterruptedException {
    int victim = 0;
    int successor = 1;
    int receiver = 2;
    crew.all(Order.STALL, 0, 0);
    crew.tell(receiver, Order.TAKE_OVER, cutoffNs, 0);
    long killedAt = System.nanoTime();
    crew.kill(victim);
    crew.tell(successor, Order.TAKE_OVER, cutoffNs, 0);
    Tally watch = crew.await(receiver, cutoffNs);
    return watch.messages() == 0
        ? Map.of()
        : Map.of(Metric.RECOVERY, (double) (watch.endNs() - killedAt));
  }

  /**
   * Checks that what was sent arrived exactly once: at each subscriber, or at the workers in all.
   */
  static void audit(Topology topology, List<Tally> tallies) {
    List<Tally> senders = tallies.subList(0, topology.senders());
    List<Tally> receivers = tallies.subList(topology.senders(), tallies.size());
    List<List<Tally>> audiences =
        topology.fanOut() ? receivers.stream().map(List::of).toList() : List.of(receivers);
    for (List<Tally> audience : audiences) {
      long sent = sum(senders, Tally::messages);
      long delivered = sum(audience, Tally::messages);
      if (sent != delivered) {
        throw new VerificationException(sent + " messages were sent and " + delivered + " arrived");
      }
      if (sum(senders, Tally::digest) != sum(audience, Tally::digest)) {
        throw new VerificationException("some messages arrived twice, and as many never");
      }
    }
  }

  static Map<Metric, Double> figures(Measure measure, Topology topology, List<Tally> tallies) {
    if (measure.readsHistory()) {
      return figuresOfHistory(measure, tallies.get(0));
    }
    List<Tally> senders = tallies.subList(0, topology.senders());
    List<Tally> receivers = tallies.subList(topology.senders(), tallies.size());
    // The reader of two appenders only checks their work afterwards.
    List<Tally> working = measure == Measure.JOURNAL_APPENDERS ? senders : tallies;
    long start = senders.stream().mapToLong(Tally::startNs).min().orElseThrow();
    // A call is over when its reply arrives, however late the server notices.
    List<Tally> timed = measure.calls() || measure.isOfGrpc() ? senders : working;
    double wallNs = timed.stream().mapToLong(Tally::endNs).max().orElseThrow() - start;
    double sent = sum(senders, Tally::messages);
    double delivered = sum(receivers, Tally::messages);
    Map<Metric, Double> figures = new EnumMap<>(Metric.class);
    switch (measure) {
      case IDLE -> {
        return Map.of(Metric.IDLE_CPU, sum(receivers, Tally::cpuNs) / wallNs);
      }
      case GRPC_IDLE -> {
        return Map.of(Metric.IDLE_CPU, sum(tallies, Tally::cpuNs) / wallNs);
      }
      case ROUND_TRIP,
          SLEEPING,
          GRPC_CALL,
          GRPC_POOLED,
          GRPC_TRICKLE,
          FIRST_LAP,
          ONE_WAY,
          JOURNAL_LATENCY,
          BURSTS,
          ITCH_TIMING,
          TRICKLE,
          VIRTUAL,
          CALL,
          CALL_WAITING -> {
        Tally timer = measure.followsSchedule() ? receivers.get(0) : senders.get(0);
        figures.put(Metric.P50, (double) timer.p50());
        figures.put(Metric.P90, (double) timer.p90());
        figures.put(Metric.P99, (double) timer.p99());
        figures.put(Metric.P999, (double) timer.p999());
      }
      case STOPPED -> figures.put(Metric.SENT_RATE, sent * 1e9 / wallNs);
      case IN_FLIGHT,
          CALL_THREADS,
          GRPC_THREADS,
          GRPC_STREAM,
          CALL_PIPELINE,
          SHARED_SENDER,
          LEASED,
          JOURNAL_APPEND,
          JOURNAL_APPENDERS,
          JOURNAL_LONG_RUN ->
          figures.put(Metric.RATE, delivered * 1e9 / wallNs);
      case RATE -> {
        figures.put(Metric.RATE, delivered * 1e9 / wallNs);
        figures.put(Metric.SENT_RATE, sent * 1e9 / wallNs);
      }
      default -> figures.put(Metric.COST, wallNs / delivered);
    }
    figures.put(Metric.CORES, sum(working, Tally::cpuNs) / wallNs);
    figures.put(Metric.CPU, sum(working, Tally::cpuNs) / sent);
    // In these, much of the work is on threads whose allocation is not counted.
    if (measure != Measure.CALL_WAITING && measure != Measure.CALL_THREADS && !measure.isOfGrpc()) {
      figures.put(Metric.ALLOCATED, sum(working, Tally::allocatedBytes) / sent);
    }
    return figures;
  }

  private static Tally flood(Crew crew, boolean stoppedSubscriber, long durationNs)
      throws IOException, InterruptedException {
    if (!stoppedSubscriber) {
      return crew.one(0, Order.FLOOD, durationNs);
    }
    crew.one(1, Order.ATTACH, 0);
    crew.signal(1, "STOP");
    Tally tally = crew.one(0, Order.FLOOD, durationNs);
    crew.signal(1, "CONT");
    crew.one(1, Order.DETACH, 0);
    return tally;
  }

  static long sum(List<Tally> tallies, ToLongFunction<Tally> field) {
    return tallies.stream().mapToLong(field).sum();
  }
}
