package io.ringpipe.bench.worker;

import io.ringpipe.bench.lane.Lane.Outlet;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.scenario.Size;
import java.io.IOException;
import org.HdrHistogram.Histogram;

/**
 * A sender's timed loops. The work of each is in a short method that is called over and over, so
 * that it is compiled as any application's would be, and not only by on-stack replacement.
 */
final class Sending {
  private static final int BATCHES_PER_CLOCK_READ = 4;

  private final Outlet outlet;
  private final Source source;
  private final Scoreboard scoreboard;
  private final Backoff backoff;
  private final int batch;

  Sending(Outlet outlet, Source source, Size size, Scoreboard scoreboard, Backoff backoff) {
    this.outlet = outlet;
    this.source = source;
    this.scoreboard = scoreboard;
    this.backoff = backoff;
    batch = Math.max(1, Math.min(256, (64 << 10) / size.max()));
  }

  void stream(long durationNs) throws IOException {
    long before = source.count();
    long deadline = System.nanoTime() + durationNs;
    while (streamSome(deadline)) {}
    finish(source.count() - before);
  }

  void backlogs(long durationNs, long backlog) throws IOException {
    long deadline = System.nanoTime() + durationNs;
    do {
      for (long left = backlog; left > 0; left -= batch) {
        send((int) Math.min(left, batch));
      }
      scoreboard.addSent(backlog);
      while (scoreboard.deliveredTo(1) < scoreboard.sent()) {
        backoff.idle();
      }
    } while (System.nanoTime() < deadline);
    scoreboard.finish();
  }

  /** Sends each message when it is due, or as soon after as it can: a late one delays no other. */
  void pace(long durationNs, long perSecond) throws IOException {
    double intervalNs = 1e9 / perSecond;
    long messages = Math.max(1, (long) (durationNs / intervalNs));
    long origin = System.nanoTime() + 1_000_000;
    scoreboard.origin(origin);
    long sent = 0;
    for (; sent < messages && !outlet.exhausted(); sent++) {
      sendAt(origin + (long) (sent * intervalNs));
    }
    finish(sent);
  }

  /** Leaves a gap, untimed, before each message, in which the other side can fall asleep. */
  void ping(long durationNs, long gapNs, Receiving replies, Histogram latencies) throws Exception {
    long before = source.count();
    long deadline = System.nanoTime() + durationNs;
    while (pingSome(gapNs, replies, latencies) < deadline && !outlet.exhausted()) {}
    lastPing(source.count() - before, replies);
  }

  /** Announces the end before the last message, as the other side may be blocked until it comes. */
  void lastPing(long earlier, Receiving replies) throws Exception {
    finish(earlier + 1);
    sendOne();
    replies.receiveOne();
  }

  void send(int messages) throws IOException {
    for (int i = 0; i < messages; i++) {
      sendOne();
    }
  }

  void sendOne() throws IOException {
    while (!outlet.trySend(source)) {
      backoff.idle();
    }
    source.advance();
  }

  void abandon() {
    outlet.abandon(source.length());
  }

  private boolean streamSome(long deadline) throws IOException {
    for (int i = 0; i < BATCHES_PER_CLOCK_READ; i++) {
      send(batch);
    }
    return System.nanoTime() < deadline && !outlet.exhausted();
  }

  private long pingSome(long gapNs, Receiving replies, Histogram latencies) throws Exception {
    long end = System.nanoTime();
    for (int i = 0; i < 16; i++) {
      long start;
      do {
        start = System.nanoTime();
      } while (start - end < gapNs);
      sendOne();
      replies.receiveOne();
      end = System.nanoTime();
      latencies.recordValue(end - start);
    }
    return end;
  }

  private void sendAt(long due) throws IOException {
    while (System.nanoTime() < due) {
      backoff.idle();
    }
    sendOne();
  }

  private void finish(long messages) {
    scoreboard.addSent(messages);
    scoreboard.finish();
  }
}
