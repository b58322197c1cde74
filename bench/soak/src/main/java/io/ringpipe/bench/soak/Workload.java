package io.ringpipe.bench.soak;

import io.ringpipe.Waiting;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/** What a child JVM does at one end, and records in the ledger, until it is killed or stopped. */
abstract class Workload {
  interface Task {
    void run() throws IOException, InterruptedException;
  }

  final Ledger ledger;
  final int end;
  final SplittableRandom random;
  final int salt;

  volatile boolean stopped;

  Workload(Ledger ledger, int end, long seed) {
    this.ledger = ledger;
    this.end = end;
    random = new SplittableRandom(seed);
    salt = random.nextInt();
  }

  /** Opens the end, works from the number {@code first} on, and closes it once stopped. */
  abstract void run(long first) throws IOException, InterruptedException;

  void stop() {
    stopped = true;
  }

  /** Waits for as long as the soak's pace asks. Returns false once the workload is stopped. */
  final boolean awaitTurnToSend() throws InterruptedException {
    Ledger.Pace pace;
    do {
      pace = ledger.pace();
      if (pace != Ledger.Pace.FLAT_OUT) {
        Thread.sleep(2);
      }
    } while (pace == Ledger.Pace.HALT && !stopped);
    return !stopped;
  }

  final Waiting chooseWaiting() {
    return oneIn(4) ? Waiting.SLEEP : Waiting.SPIN_THEN_SLEEP;
  }

  final boolean oneIn(int odds) {
    return random.nextInt(odds) == 0;
  }

  static void pauseBriefly() {
    LockSupport.parkNanos(100_000);
  }

  /** Runs each task on a thread of its own, and waits for them all. */
  static void runInParallel(List<Task> tasks) throws InterruptedException {
    List<Thread> threads = new ArrayList<>();
    for (Task task : tasks) {
      threads.add(startThread(task));
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }

  /** Starts a thread whose failure ends the JVM, which the soak reports as a crash. */
  static Thread startThread(Task task) {
    Thread thread = new Thread(() -> runOrHalt(task), "workload");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private static void runOrHalt(Task task) {
    try {
      task.run();
    } catch (IOException | InterruptedException | RuntimeException | Error e) {
      System.err.println("An end failed:");
      e.printStackTrace(System.err);
      Runtime.getRuntime().halt(1);
    }
  }
}
