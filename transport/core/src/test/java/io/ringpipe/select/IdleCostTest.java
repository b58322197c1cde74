package io.ringpipe.select;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.os.Os;
import io.ringpipe.sync.RobustMutex;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What waiting costs, by each thread's CPU time, which does not count the machine's other work. */
@Timeout(180)
class IdleCostTest {
  private static final double MOST_OF_A_CORE = 0.005;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Map<String, Background<Integer>> waits = new LinkedHashMap<>();
  private final List<Sender> senders = new ArrayList<>();
  private RobustMutex held;
  private RobustMutex signalled;

  private Receiver open(Variant variant) {
    Channel<?> channel = variant.small(sandbox.channel("c" + senders.size()));
    Receiver receiver = sandbox.keep(channel.receiver());
    senders.add(sandbox.keep(channel.sender()));
    return receiver;
  }

  @BeforeEach
  void startWaiting() {
    assumeFalse(Os.PORTABLE, "The portable back end polls");
    WaitSet set = sandbox.keep(WaitSet.create());
    List<Variant> kinds = List.of(Variant.values());
    for (int i = 0; i < 32; i++) {
      set.add(open(kinds.get(i % kinds.size())), (buffer, offset, length) -> {});
    }
    waits.put("a set of 32", Background.start(() -> set.receive(1)).awaitAsleep());
    for (Variant variant : Variant.values()) {
      Receiver receiver = open(variant);
      waits.put(variant.name(), Background.start(() -> receiver.receive().length).awaitAsleep());
    }
    held = openMutex("held");
    assertTrue(held.tryLock());
    RobustMutex wanted = openMutex("held");
    waits.put("a mutex", Background.start(() -> holding(wanted, () -> 1)).awaitAsleep());
    signalled = openMutex("signalled");
    waits.put(
        "a condition", Background.start(() -> holding(signalled, this::awaitSignal)).awaitAsleep());
  }

  private RobustMutex openMutex(String name) {
    return sandbox.keep(SharedMutex.at(sandbox.channel(name)).open());
  }

  private static int holding(RobustMutex mutex, Callable<Integer> call) throws Exception {
    mutex.lock();
    try {
      return call.call();
    } finally {
      mutex.unlock();
    }
  }

  private int awaitSignal() throws InterruptedException {
    while (signalled.region().getInt(0) == 0) {
      signalled.condition(0).await();
    }
    return signalled.region().getInt(0);
  }

  private int signal() {
    signalled.region().putInt(0, 1);
    signalled.condition(0).signal();
    return 1;
  }

  private static long cpuNanos(Background<?> wait) {
    assertFalse(wait.isDone());
    return ManagementFactory.getThreadMXBean().getThreadCpuTime(wait.thread().getId());
  }

  private Map<String, Double> sharesOfACore(Duration window) throws InterruptedException {
    Map<String, Long> before = new HashMap<>();
    waits.forEach((name, wait) -> before.put(name, cpuNanos(wait)));
    long start = System.nanoTime();
    NANOSECONDS.sleep(window.toNanos());
    double elapsed = (double) (System.nanoTime() - start);
    Map<String, Double> shares = new LinkedHashMap<>();
    waits.forEach((name, wait) -> shares.put(name, (cpuNanos(wait) - before.get(name)) / elapsed));
    return shares;
  }

  private static boolean areCheap(Map<String, Double> shares) {
    return shares.values().stream().allMatch(share -> share < MOST_OF_A_CORE);
  }

  private void assertCheapAndAwake(Map<String, Double> shares) throws Exception {
    shares.forEach((name, share) -> System.out.printf("%s: %.2f%% of a core%n", name, 100 * share));
    assertTrue(areCheap(shares), "Shares of a core: " + shares);
    // The set's last channel, and each of those that have a thread of their own.
    for (Sender sender : senders.subList(31, senders.size())) {
      sender.send(new byte[1]);
    }
    held.unlock();
    holding(signalled, this::signal);
    for (Background<Integer> wait : waits.values()) {
      assertEquals(1, wait.result());
    }
  }

  @Test
  void idleWaitsSettleUnderHalfAPercentOfACore() throws Exception {
    // Each wait's best second: the first go to the interpreter, and other work chills the caches.
    Map<String, Double> best = sharesOfACore(Duration.ofSeconds(1));
    for (int windows = 1; !areCheap(best) && windows < 60; windows++) {
      sharesOfACore(Duration.ofSeconds(1))
          .forEach((name, share) -> best.merge(name, share, Math::min));
    }
    assertCheapAndAwake(best);
  }

  @Test
  @Tag("long")
  void idleWaitsUseUnderHalfAPercentOfACoreOverAMinute() throws Exception {
    assertCheapAndAwake(sharesOfACore(Duration.ofMinutes(1)));
  }
}
