package io.ringpipe.examples.marketdata;

import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Who joins and who is killed, and at which point of the feed. */
final class Script {
  private interface Action {
    void run() throws IOException;
  }

  private record Cue(double progress, int order, String news, Action action) {}

  private final Queue<Cue> cues =
      new PriorityQueue<>(Comparator.comparingDouble(Cue::progress).thenComparingInt(Cue::order));
  private final List<SubscriberProcess> subscribers = new ArrayList<>();
  private final ProgressLine progressLine;

  /** Starts every JVM now, so that even the shortest feed is still running when one joins. */
  Script(Stage stage, boolean kill, @Nullable Journal journal, ProgressLine progressLine)
      throws IOException {
    this.progressLine = progressLine;
    List<SubscriberProcess> started = new ArrayList<>();
    started.add(joinAt(0, stage.start("lossless-1", false)));
    started.add(joinAt(0, stage.start("lossless-2", false)));
    started.add(joinAt(0, stage.start("slow-lossy", true)));
    SubscriberProcess late = joinAt(0.25, stage.start("late", false));
    started.add(late);
    if (kill) {
      cues.add(new Cue(0.5, cues.size(), describe(late) + " is killed", () -> kill(late)));
      started.add(joinAt(0.75, stage.start("replacement", false)));
    }
    if (journal != null) {
      SubscriberProcess firstLife = joinAt(0, stage.startBookkeeper(journal));
      started.add(firstLife);
      cues.add(
          new Cue(
              0.4,
              cues.size(),
              describe(firstLife) + " is killed",
              () -> killAtWork(firstLife, journal)));
      started.add(joinAt(0.6, stage.startBookkeeper(journal)));
    }
    for (SubscriberProcess process : started) {
      process.awaitReady();
    }
  }

  private SubscriberProcess joinAt(double progress, SubscriberProcess process) {
    cues.add(new Cue(progress, cues.size(), describe(process) + " joins", process::join));
    subscribers.add(process);
    return process;
  }

  private void kill(SubscriberProcess process) {
    process.kill();
    subscribers.remove(process);
  }

  /** A short feed could be over before the reader has begun, and a restart would show nothing. */
  private void killAtWork(SubscriberProcess process, Journal journal) {
    while (process.isAlive()
        && journal.readers().stream().anyMatch(reader -> reader.lag() >= reader.nextSequence())) {
      LockSupport.parkNanos(1_000_000);
    }
    kill(process);
  }

  private static String describe(SubscriberProcess process) {
    return process.name() + " (pid " + process.pid() + ")";
  }

  /** Does what is due before the next message. */
  void playUpTo(double progress, long sent) throws IOException {
    while (!cues.isEmpty() && cues.element().progress() <= progress) {
      Cue cue = cues.remove();
      cue.action().run();
      progressLine.say(
          cue.news() + (sent == 0 ? "" : String.format(Locale.ROOT, " after message %,d", sent)));
    }
  }

  Map<String, Report> awaitReports() throws IOException {
    Map<String, Report> reports = new LinkedHashMap<>();
    for (SubscriberProcess process : subscribers) {
      reports.put(process.name(), process.awaitReport(Report::readFrom));
    }
    return reports;
  }
}
