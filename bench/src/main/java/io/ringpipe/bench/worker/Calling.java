package io.ringpipe.bench.worker;

import io.ringpipe.bench.lane.CallLane;
import io.ringpipe.bench.lane.Link;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.message.Verifier;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/** A client's timed loops of blocking calls, built like those of {@link Sending}. */
final class Calling {
  static final int THREADS = 64;

  /** Each thread numbers its own requests, and so does the stream. */
  static final int SENDERS = THREADS + 1;

  private static final long SLOW_INTERVAL_NS = 1_000_000;
  private static final int CALLS_PER_CLOCK_READ = 16;

  private final CallLane lane;
  private final Link link;
  private final Scoreboard scoreboard;
  private final List<CallLane.Caller> clients = new ArrayList<>();
  private final List<Conversation> conversations = new ArrayList<>();
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Source streamed;
  private long announced;

  Calling(CallLane lane, Link link, Scoreboard scoreboard) throws IOException {
    this.lane = lane;
    this.link = link;
    this.scoreboard = scoreboard;
    streamed = new Source(THREADS, link.setup().size(), false);
    clients.add(lane.client(link));
    for (int thread = 0; thread < THREADS; thread++) {
      conversations.add(new Conversation(thread, link, clients.get(0)));
    }
  }

  /** Times each of a series of calls. */
  void time(long durationNs, Histogram latencies) throws Exception {
    Conversation only = conversations.get(0);
    long deadline = System.nanoTime() + durationNs;
    while (only.timeSome(latencies) < deadline) {}
    finish();
  }

  void callFromAllThreads(long durationNs) throws Exception {
    long deadline = System.nanoTime() + durationNs;
    List<Callable<Conversation>> tasks = new ArrayList<>();
    conversations.forEach(conversation -> tasks.add(() -> conversation.callUntil(deadline)));
    for (Future<Conversation> task : threads.invokeAll(tasks)) {
      task.get();
    }
    finish();
  }

  /** Calls through one of so many clients. The others make one call, in the first warm-up turn. */
  void callAmong(long clientCount, long durationNs) throws Exception {
    connect(clientCount);
    conversations.get(0).callUntil(System.nanoTime() + durationNs);
    finish();
  }

  void stayIdle(long clientCount, long durationNs) throws Exception {
    connect(clientCount);
    TimeUnit.NANOSECONDS.sleep(durationNs);
    finish();
  }

  void stream(long durationNs) throws Exception {
    clients.get(0).stream(streamed, System.nanoTime() + durationNs);
    finish();
  }

  /** Times a call every millisecond. The thread sleeps in between, so its CPU time can count. */
  void timeSlowly(long durationNs, Histogram latencies) throws Exception {
    long origin = System.nanoTime();
    for (long due = origin; due - origin < durationNs; due += SLOW_INTERVAL_NS) {
      // A blocking call may leave a permit behind, which ends one park early.
      while (due - System.nanoTime() > 0) {
        LockSupport.parkNanos(due - System.nanoTime());
      }
      long start = System.nanoTime();
      conversations.get(0).callOnce();
      latencies.recordValue(System.nanoTime() - start);
    }
    finish();
  }

  private void connect(long clientCount) throws Exception {
    Conversation only = conversations.get(0);
    while (clients.size() < clientCount) {
      CallLane.Caller idle = lane.client(link);
      clients.add(idle);
      idle.bind(only.requests, only.replies).make();
      only.requests.advance();
    }
  }

  long count() {
    return streamed.count() + conversations.stream().mapToLong(each -> each.requests.count()).sum();
  }

  long digest() {
    return streamed.digest()
        + conversations.stream().mapToLong(each -> each.requests.digest()).sum();
  }

  /** Announces the end before the last call, as the server may be blocked until it comes. */
  private void finish() throws Exception {
    long total = count() + 1;
    scoreboard.addSent(total - announced);
    announced = total;
    scoreboard.finish();
    conversations.get(0).callOnce();
    conversations.forEach(Conversation::audit);
  }

  /** One thread's requests and their replies. */
  private static final class Conversation {
    final Source requests;
    final Verifier replies = new Verifier(THREADS, false);
    private final CallLane.Call call;

    Conversation(int thread, Link link, CallLane.Caller client) {
      requests = new Source(thread, link.setup().size(), false);
      call = client.bind(requests, replies);
    }

    void callOnce() throws Exception {
      call.make();
      requests.advance();
    }

    Conversation callUntil(long deadline) throws Exception {
      while (callSome() < deadline) {}
      return this;
    }

    private long callSome() throws Exception {
      for (int i = 0; i < CALLS_PER_CLOCK_READ; i++) {
        callOnce();
      }
      return System.nanoTime();
    }

    long timeSome(Histogram latencies) throws Exception {
      long end = 0;
      for (int i = 0; i < CALLS_PER_CLOCK_READ; i++) {
        long start = System.nanoTime();
        callOnce();
        end = System.nanoTime();
        latencies.recordValue(end - start);
      }
      return end;
    }

    void audit() {
      if (replies.count() != requests.count() || replies.digest() != requests.digest()) {
        throw new VerificationException("a thread's replies were not those to its own requests");
      }
    }
  }
}
