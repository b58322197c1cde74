package io.ringpipe.bench.worker;

import static java.util.Objects.requireNonNull;

import io.ringpipe.bench.lane.CallLane;
import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.lane.Link;
import io.ringpipe.bench.lane.MixedUse;
import io.ringpipe.bench.lane.Store;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.bench.scenario.Setup.Use;
import io.ringpipe.bench.scenario.Topology;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One end of a lane, carrying out orders. Members are numbered senders first, then receivers. */
final class Worker {
  private static final int MESSAGES_BEFORE_STALL = 100;

  /**
   * Without it, each side of a quick lane gets its message while it is still on its way to sleep.
   */
  private static final long FALL_ASLEEP_NS = 30_000;

  private final Setup setup;
  private final Path folder;
  private final boolean sends;
  private final int index;
  private final Lane lane;
  private final Source source;
  private final Verifier verifier;
  private final Scoreboard scoreboard;
  private final Backoff backoff;
  private final Meter meter;
  private @Nullable Sending sending;
  private @Nullable Receiving receiving;
  private @Nullable Calling calling;
  private @Nullable History history;
  private final Path files;
  private long[] dueNs = {};
  private @Nullable Arrivals arrivals;
  private long busyNs;
  private int links;

  Worker(Setup setup, Path folder, int member, boolean yielding) throws IOException {
    this.setup = setup;
    this.folder = folder;
    files = setup.onDisk() ? folder.resolve(WorkerMain.DISK).toRealPath() : folder;
    Topology topology = setup.topology();
    sends = member < topology.senders();
    index = sends ? member : member - topology.senders();
    lane = Lanes.named(setup.lane());
    source = new Source(index, setup.size(), lane.claims());
    int senders = makesBlockingCalls() ? Calling.SENDERS : topology.senders();
    verifier = new Verifier(senders, topology.sharesWork() || lane.lossy());
    scoreboard = new Scoreboard(folder);
    backoff = new Backoff(yielding || lane.needsYielding());
    meter = new Meter(!setup.oneJvm());
    if (setup.use() == Use.SPARSE) {
      source.writeStampsOnly();
      verifier.readStampsOnly();
    }
  }

  Tally obey(Order order, long durationNs, long amount) throws Exception {
    switch (order) {
      case OPEN -> open();
      case CONNECT -> lane.connect();
      case ATTACH -> openReceiver("forward");
      case DETACH -> receiving().detach();
      case REOPEN -> reopen();
      case STALL -> stall();
      case LIST_HOLDINGS -> Holdings.ofThisJvm(files).write(folder, sends);
      case FILL -> {
        if (sends) {
          requireNonNull(history).fill(amount);
        }
      }
      case REPLAY, OPEN_APPENDERS, SEEK_NUMBERS, SEEK_TIMES -> {
        return sends ? Tally.NOTHING : requireNonNull(history).visit(order, durationNs, amount);
      }
      default -> {
        return round(order, durationNs, amount);
      }
    }
    return Tally.NOTHING;
  }

  private boolean makesBlockingCalls() {
    return lane instanceof CallLane && setup.use() != Use.PIPELINE;
  }

  private void openForCalls(CallLane calls) throws IOException {
    if (sends) {
      calling = new Calling(calls, link("forward"), scoreboard);
    } else {
      Lane.Inlet server = calls.server(link("forward"), verifier);
      receiving = new Receiving(server, verifier, scoreboard, backoff, setup.topology(), index);
    }
  }

  private void open() throws IOException, InterruptedException {
    if (Boolean.getBoolean(MixedUse.PROPERTY)) {
      MixedUse.run(lane, folder);
    }
    if (setup.use() == Use.HISTORY) {
      history = new History((Store) lane, files, setup.size(), meter);
    } else if (makesBlockingCalls()) {
      openForCalls((CallLane) lane);
    } else if (sends) {
      // A successor that must wait for its place loads its classes on a channel of its own.
      openSender(succeedsLater() ? "rehearsal" : "forward");
      if (setup.use().replies()) {
        openReceiver("reply");
      }
    } else if (setup.use() != Use.VISIT) {
      openReceiver("forward");
      if (setup.use().replies()) {
        openSender("reply");
      }
    }
  }

  private void reopen() throws IOException {
    String name = "forward-" + ++links;
    lane.resume();
    if (sends) {
      sending().detach();
      openSender(name);
    } else {
      receiving().detach();
      openReceiver(name);
    }
  }

  private Tally round(Order order, long durationNs, long amount) throws Exception {
    long messages = count();
    long digest = digest();
    boolean together = order != Order.FLOOD && order != Order.TAKE_OVER;
    if (together) {
      lane.resume();
    }
    if (order == Order.PACE) {
      dueNs = Schedule.read(folder);
      arrivals = sends ? null : new Arrivals(verifier, dueNs.length);
    }
    meter.prepare();
    if (together) {
      scoreboard.arrive();
      Backoff patient = new Backoff(true);
      while (scoreboard.arrived() < setup.topology().ends()) {
        patient.idle();
      }
    }
    meter.start();
    if (sends) {
      send(order, durationNs, amount);
    } else {
      receive(order, durationNs);
    }
    meter.stop();
    if (together) {
      // Tidying up must not take a core from those still being timed.
      scoreboard.arrive();
      while (scoreboard.arrived() < 2L * setup.topology().ends()) {
        TimeUnit.MILLISECONDS.sleep(1);
      }
      lane.pause();
    }
    if (arrivals != null) {
      arrivals.record(scoreboard.origin(), dueNs, meter.latencies());
    } else if (setup.use().trickles()) {
      meter.chargeOnly(busyNs);
    }
    return meter.tally(count() - messages, digest() - digest);
  }

  private void send(Order order, long durationNs, long amount) throws Exception {
    switch (order) {
      case STREAM, FLOOD -> sending().stream(durationNs);
      case BACKLOG -> sending().backlogs(durationNs, amount);
      case PACE -> {
        if (setup.use().trickles()) {
          busyNs = sending().paceAndTime(dueNs);
        } else {
          sending().pace(dueNs);
        }
      }
      case PIPELINE -> sending().pipeline(durationNs, (int) amount, receiving());
      case LAPS -> sending().laps(amount, meter.latencies());
      case PING ->
          sending()
              .ping(
                  durationNs,
                  setup.use() == Setup.Use.SLEEP ? FALL_ASLEEP_NS : 0,
                  receiving(),
                  meter.latencies());
      case IDLE -> {
        TimeUnit.NANOSECONDS.sleep(durationNs);
        sending().lastPing(0, receiving());
      }
      case CALL -> requireNonNull(calling).time(durationNs, meter.latencies());
      case CALL_FROM_THREADS -> requireNonNull(calling).callFromAllThreads(durationNs);
      case CALL_AMONG_CLIENTS -> requireNonNull(calling).callAmong(amount, durationNs);
      case CALL_STREAM -> requireNonNull(calling).stream(durationNs);
      case CALL_SLOWLY -> requireNonNull(calling).timeSlowly(durationNs, meter.latencies());
      case CALL_NOTHING -> requireNonNull(calling).stayIdle(amount, durationNs);
      case TAKE_OVER -> takeOver(durationNs);
      default -> throw new IllegalArgumentException(order + " is not for a sender");
    }
  }

  private void receive(Order order, long durationNs) throws Exception {
    switch (order) {
      case STREAM -> {
        while (setup.use() == Use.RECORD && scoreboard.finished() < setup.topology().senders()) {
          TimeUnit.MILLISECONDS.sleep(10);
        }
        receiving().drain(lane.lossy());
      }
      case BACKLOG, LAPS -> receiving().drainBacklogs();
      case PACE -> receiveOnSchedule(requireNonNull(arrivals));
      case PIPELINE -> receiving().serve(sending());
      case PING, IDLE -> receiving().echo(sending());
      case CALL, CALL_FROM_THREADS, CALL_AMONG_CLIENTS, CALL_STREAM, CALL_SLOWLY, CALL_NOTHING -> {
        if (((CallLane) lane).servesUnpolled()) {
          TimeUnit.NANOSECONDS.sleep(durationNs); // Leaves the core to the server's own thread.
        }
        receiving().answerCalls();
      }
      case TAKE_OVER -> receiving().receiveOneWithin(durationNs);
      default -> throw new IllegalArgumentException(order + " is not for a receiver");
    }
  }

  private void receiveOnSchedule(Arrivals expected) throws Exception {
    switch (setup.use()) {
      case TRICKLE -> receiving().waitFor(expected);
      case VIRTUAL ->
          VirtualThreads.run(
              () -> {
                receiving().waitFor(expected);
                return expected;
              });
      default -> receiving().spinFor(expected);
    }
  }

  private void stall() throws Exception {
    lane.resume();
    scoreboard.arrive();
    while (scoreboard.arrived() < setup.topology().ends()) {
      TimeUnit.MILLISECONDS.sleep(1);
    }
    if (!sends) {
      for (int i = 0; i < MESSAGES_BEFORE_STALL; i++) {
        receiving().receiveOne();
      }
    } else if (index == 0) {
      sending().send(MESSAGES_BEFORE_STALL);
      sending().abandon();
    }
  }

  private void takeOver(long durationNs) throws Exception {
    long deadline = System.nanoTime() + durationNs;
    while (succeedsLater()) {
      try {
        openSender("forward");
        break;
      } catch (RuntimeException refused) {
        // The place is taken until the kernel has done away with the killed sender.
        if (System.nanoTime() > deadline) {
          throw refused;
        }
        TimeUnit.MILLISECONDS.sleep(1);
      }
    }
    sending().sendOne();
  }

  private boolean succeedsLater() {
    return setup.use() == Use.KILL && index == 1 && !lane.allowsManySenders();
  }

  private void openSender(String name) throws IOException {
    int bytesTouched = setup.use() == Use.SPARSE ? Long.BYTES : setup.size().max();
    sending = new Sending(lane.sender(link(name)), source, bytesTouched, scoreboard, backoff);
  }

  private void openReceiver(String name) throws IOException {
    Lane.Inlet inlet = lane.receiver(link(name), verifier);
    receiving = new Receiving(inlet, verifier, scoreboard, backoff, setup.topology(), index);
  }

  private Link link(String name) {
    return new Link(files.resolve(name), name.equals("reply"), index, setup);
  }

  private long count() {
    if (calling != null) {
      return calling.count();
    }
    return sends ? source.count() : verifier.count();
  }

  private long digest() {
    if (calling != null) {
      return calling.digest();
    }
    return sends ? source.digest() : verifier.digest();
  }

  private Sending sending() {
    return requireNonNull(sending);
  }

  private Receiving receiving() {
    return requireNonNull(receiving);
  }
}
