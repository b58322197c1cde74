package io.ringpipe.bench.scenario;

import java.util.Locale;

/** An experiment. */
public enum Measure {
  RATE("Rate", Metric.RATE),
  ROUND_TRIP("Round trip, spinning", Metric.P50),
  ONE_WAY("One-way latency", Metric.P50),
  SLEEPING("Round trip, both sides sleeping", Metric.P50),
  IDLE("CPU of an idle blocked receiver", Metric.IDLE_CPU),
  STOPPED("Publisher's rate beside a stopped lossy subscriber", Metric.SENT_RATE),
  KILL("Recovery from a sender killed mid-message", Metric.RECOVERY),
  BACKLOG("Ten times the backlog", Metric.COST),
  CAPACITY("Sixteen times the capacity", Metric.COST),
  SEATS("Ten times the seats", Metric.COST),
  BURSTS("Latency in bursts", Metric.P50),
  IN_FLIGHT("Rate of requests", Metric.RATE),
  TRICKLE("Random arrivals, default waiting", Metric.P50),
  VIRTUAL("Random arrivals, receiver on a virtual thread", Metric.P50),
  ITCH_TIMING("Latency at the timing of an ITCH day", Metric.P50),
  FIRST_LAP("Time in a send, on a new channel's first lap", Metric.P99),
  SPARSE_CLAIM("Claims of which one word is touched", Metric.COST),
  CALL("One call, spinning", Metric.P50),
  CALL_WAITING("One call, default waiting, back to back", Metric.P50),
  CALL_THREADS("Calls from 64 threads on one client", Metric.RATE),
  CALL_PIPELINE("Pipelined calls", Metric.RATE),
  CALL_CLIENTS("Ten times the clients", Metric.COST),
  GRPC_CALL("A blocking gRPC call, direct executors", Metric.P50),
  GRPC_THREADS("gRPC calls from 64 threads", Metric.RATE),
  GRPC_STREAM("A gRPC stream", Metric.RATE),
  GRPC_TRICKLE("1,000 gRPC calls a second", Metric.P50),
  GRPC_POOLED("A blocking gRPC call, default executors", Metric.P50),
  GRPC_LARGE("Large gRPC calls", Metric.COST),
  GRPC_IDLE("CPU of 100 idle gRPC connections, both sides", Metric.IDLE_CPU),
  SHARED_SENDER("A shared sender used by one thread", Metric.RATE),
  LEASED("A leased ring with empty jobs", Metric.RATE),
  JOURNAL_APPEND("Appending with a live reader", Metric.RATE),
  JOURNAL_APPENDERS("Two appending processes", Metric.RATE),
  JOURNAL_LATENCY("From append to read, across rolls", Metric.P999),
  JOURNAL_REPLAY("Replay", Metric.RATE),
  JOURNAL_OPEN("Opening an appender", Metric.OPENING),
  JOURNAL_SEEK("Opening a reader at a number", Metric.OPENING),
  JOURNAL_SEEK_TIME("Opening a reader at a time", Metric.OPENING),
  JOURNAL_LONG_RUN("A long run with retention", Metric.RATE);

  private final String title;
  private final Metric headline;

  Measure(String title, Metric headline) {
    this.title = title;
    this.headline = headline;
  }

  public String title() {
    return title;
  }

  public Metric headline() {
    return headline;
  }

  /** Whether the receiver blocks instead of polling. */
  public boolean blocks() {
    return this == SLEEPING || this == IDLE;
  }

  /** Whether messages arrive at random, and each lane waits for them in its default way. */
  public boolean trickles() {
    return this == TRICKLE || this == VIRTUAL;
  }

  /** Whether each message is timed from when a schedule says that it was due. */
  public boolean followsSchedule() {
    return this == ONE_WAY
        || this == JOURNAL_LATENCY
        || this == BURSTS
        || this == ITCH_TIMING
        || trickles();
  }

  /** Whether it runs by default with Agrona's bounds checks off, which is the peers' best. */
  public boolean isUncheckedByDefault() {
    return compareTo(BURSTS) >= 0;
  }

  /** Whether it is about calls to a service. */
  public boolean calls() {
    return compareTo(CALL) >= 0 && compareTo(CALL_CLIENTS) <= 0;
  }

  /** Whether it compares gRPC over Ringpipe with gRPC over Netty. No plan has these. */
  public boolean isOfGrpc() {
    return compareTo(GRPC_CALL) >= 0 && compareTo(GRPC_IDLE) <= 0;
  }

  /** Whether it is about messages that are kept, on a tmpfs or a disk. */
  public boolean isOfJournal() {
    return compareTo(JOURNAL_APPEND) >= 0;
  }

  /** Whether it works on a journal that was filled beforehand. */
  public boolean readsHistory() {
    return compareTo(JOURNAL_REPLAY) >= 0 && compareTo(JOURNAL_SEEK_TIME) <= 0;
  }

  /** Whether Ringpipe is compared with itself at another scale. */
  public boolean scales() {
    return this == BACKLOG || this == CAPACITY || this == SEATS;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
