import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Has two JVMs, each with its own version of Ringpipe, share every kind of file that 1.0 has. */
public class Exchanges {
  /** Enough for dozens of laps of each channel, and for the two JVMs to contend for a lock. */
  static final int COUNT = 20_000;

  private static final int WAKE_UPS_IN_A_ROW = 3;
  private static final int WAKE_UP_TRIALS = 40;
  private static final long SHORTEST_TIMED_SLEEP_NANOS = MILLISECONDS.toNanos(15);

  interface Step {
    void run() throws Exception;
  }

  /** It receives or reads. It opens first, so its version creates the file. */
  final Jvm creator;

  final Jvm joiner;

  /** False for the portable back end, whose sleepers nobody wakes. */
  private final boolean wakesSleepers;

  Exchanges(Jvm creator, Jvm joiner, boolean wakesSleepers) {
    this.creator = creator;
    this.joiner = joiner;
    this.wakesSleepers = wakesSleepers;
  }

  /** Takes the class path of 1.0, that of the current version, and an empty folder. */
  public static void main(String[] args) throws Exception {
    Path folder = Path.of(args[2]);
    try (Jvm released = start("1.0", args[0], folder);
        Jvm current = start("current", args[1], folder)) {
      new Exchanges(current, released, true).runAll();
      new Exchanges(released, current, true).runAll();
    }
  }

  private static Jvm start(String version, String library, Path folder) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classPath = library + File.pathSeparator + System.getProperty("java.class.path");
    return new Jvm(version, List.of(java), classPath, "Party", folder);
  }

  void runAll() throws Exception {
    check("pipe", this::streamToItsEnd);
    for (String kind : List.of("ring", "ring-in-order", "ring-single-producer", "broadcast")) {
      check(kind, this::stream);
    }
    check("broadcast-lossy", this::lap);
    check("broadcast-lossy-only", this::lap);
    check("board", this::board);
    check("mutex", this::mutex);
    check("spin-lock", this::lock);
    check("counter", this::addFromBoth);
  }

  void check(String kind, Step exchange) throws Exception {
    System.out.print(kind + ", " + joiner + " to " + creator + ": ");
    String file = kind + "-" + creator;
    creator.order("open-receiver " + kind + " " + file);
    joiner.order("open-sender " + kind + " " + file);
    exchange.run();
    joiner.order("close");
    creator.order("close");
    System.out.println("ok");
  }

  void stream() throws Exception {
    creator.begin("receive " + COUNT);
    joiner.order("send " + COUNT);
    creator.expect("lost 0");
    wakeReceiver();
  }

  private void streamToItsEnd() throws Exception {
    stream();
    joiner.order("send-end");
    creator.order("receive-end");
  }

  /** The publisher runs many laps before the subscriber reads anything. */
  private void lap() throws Exception {
    joiner.order("send " + COUNT);
    creator.begin("receive " + COUNT);
    creator.expect("lost [1-9]\\d*");
    wakeReceiver();
  }

  void wakeReceiver() throws Exception {
    checkWakeUp(() -> creator.begin("receive 1"), "send 1", "lost 0", () -> {});
  }

  private void board() throws Exception {
    for (int version = 1; version <= 2; version++) {
      joiner.order("write-board " + version);
      creator.order("read-board " + version);
    }
  }

  private void mutex() throws Exception {
    lock();
    checkWakeUp(
        () -> {
          joiner.order("lock");
          creator.begin("lock");
        },
        "unlock",
        "ok",
        () -> creator.order("unlock"));
  }

  private void lock() throws Exception {
    joiner.order("lock");
    creator.begin("try-lock");
    creator.expect("false");
    joiner.order("unlock");
    addFromBoth();
  }

  private void addFromBoth() throws Exception {
    creator.begin("add " + COUNT);
    joiner.order("add " + COUNT);
    creator.expect("ok");
    for (Jvm jvm : List.of(creator, joiner)) {
      jvm.begin("total");
      jvm.expect("" + 2 * COUNT);
    }
  }

  /**
   * Every sleep has a time-out, so a sleeper gets its message even if nobody wakes it. To tell the
   * two apart, the joiner acts just as a sleep begins, and the answer must come in half the time
   * that the sleep before took. A busy machine can spoil a trial, so there are many.
   */
  void checkWakeUp(Step block, String wakingCommand, String answer, Step reset) throws Exception {
    int inARow = 0;
    for (int trial = 0; wakesSleepers && inARow < WAKE_UPS_IN_A_ROW; trial++) {
      if (trial == WAKE_UP_TRIALS) {
        throw new AssertionError(joiner + " does not wake " + creator + ", whose sleeps time out");
      }
      block.run();
      long sleepNanos = creator.awaitNextSleep(SHORTEST_TIMED_SLEEP_NANOS);
      long start = System.nanoTime();
      joiner.begin(wakingCommand);
      creator.expect(answer);
      inARow = System.nanoTime() - start < sleepNanos / 2 ? inARow + 1 : 0;
      joiner.expect("ok");
      reset.run();
    }
  }
}
