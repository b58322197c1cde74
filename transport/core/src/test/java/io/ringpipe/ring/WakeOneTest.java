package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ringpipe.Claim;
import io.ringpipe.MessageHandler;
import io.ringpipe.Waiting;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A message wakes one sleeping consumer, and the others do not depend on that one. */
@Tag("contract")
@Timeout(120)
class WakeOneTest {
  private static final int SLEEPERS = 12;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final AtomicInteger wakeUps = new AtomicInteger();

  /** Counts the rings that its end was awake to see. */
  private final class Listening extends Memory {
    private int lastEpoch;

    Listening(ByteBuffer mapping) {
      super(mapping);
    }

    @Override
    public int getIntAcquire(int offset) {
      int word = super.getIntAcquire(offset);
      if (offset == Header.DATA_DOORBELL_OFFSET && word >>> 1 != lastEpoch) {
        lastEpoch = word >>> 1;
        wakeUps.incrementAndGet();
      }
      return word;
    }
  }

  private Ring ring() {
    return Ring.at(sandbox.channel("r")).capacity(4096).maxMessageSize(64).waiting(Waiting.SLEEP);
  }

  private List<Background<Object>> sleepers(MessageHandler handler) {
    List<Background<Object>> sleepers = new ArrayList<>();
    for (int i = 0; i < SLEEPERS; i++) {
      RingConsumer consumer =
          sandbox.keep(Environments.withMemory(Listening::new, ring()).consumer());
      sleepers.add(
          Background.start(
              () -> {
                while (true) {
                  consumer.receive(handler, 1);
                }
              }));
    }
    sleepers.forEach(Background::awaitAsleep);
    return sleepers;
  }

  @Test
  void oneMessageWakesOneOfMany() throws Exception {
    assumeFalse(Os.PORTABLE, "The portable back end polls");
    Semaphore handled = new Semaphore(0);
    List<Background<Object>> sleepers = sleepers((buffer, offset, length) -> handled.release());
    RingProducer producer = sandbox.keep(ring().producer());
    int messages = 40;
    long start = System.nanoTime();
    for (int i = 0; i < messages; i++) {
      producer.send(new byte[1]);
      handled.acquire();
      sleepers.forEach(Background::awaitAsleep);
    }
    // Each sleep also ends by itself, whether or not anybody rang.
    long timeOuts = SLEEPERS * (2 + (System.nanoTime() - start) / Sleeper.LONGEST_SLEEP_NANOS);
    assertTrue(
        wakeUps.get() <= 2L * messages + timeOuts,
        wakeUps + " wake-ups for " + messages + " messages, with up to " + timeOuts + " time-outs");
  }

  @Test
  void aCommitThatReleasesOtherMessagesWakesEverySleeper() {
    sandbox.keep(ring().consumer());
    RingConsumer sleeper = sandbox.keep(ring().consumer());
    Claim first = sandbox.keep(ring().producer()).tryClaim(1);
    assertTrue(sandbox.keep(ring().producer()).trySend(new byte[1]));
    Doorbell doorbell = ((ReceivingEnd) sleeper).pollLoop().doorbell();
    int raised = doorbell.raise();
    first.commit();
    assertEquals(raised + 1, doorbell.word(), "A ring for one adds 2 first");
  }

  @Test
  void aRingForAllIsNotCancelledByARingForOne() {
    AtomicInteger races = new AtomicInteger();
    Function<ByteBuffer, Memory> overtaken =
        mapping ->
            new Memory(mapping) {
              @Override
              public boolean compareAndSetInt(int offset, int expected, int value) {
                if (expected % 2 != 0 && races.getAndIncrement() == 0) {
                  super.compareAndSetInt(offset, expected, expected + 2);
                }
                return super.compareAndSetInt(offset, expected, value);
              }
            };
    RingConsumer end = sandbox.keep(Environments.withMemory(overtaken, ring()).consumer());
    Doorbell doorbell = ((ReceivingEnd) end).pollLoop().doorbell();
    int raised = doorbell.raise();
    doorbell.ring();
    assertEquals(raised + 3, doorbell.word());
  }

  @Test
  void longJobsReachEverySleeper() throws Exception {
    Semaphore started = new Semaphore(0);
    Semaphore finish = new Semaphore(0);
    sleepers(
        (buffer, offset, length) -> {
          started.release();
          finish.acquireUninterruptibly();
        });
    RingProducer producer = sandbox.keep(ring().producer());
    try {
      for (int i = 0; i < SLEEPERS; i++) {
        producer.send(new byte[1]);
      }
      assertTrue(started.tryAcquire(SLEEPERS, Await.DEADLINE_SECONDS, SECONDS));
    } finally {
      finish.release(SLEEPERS);
    }
  }

  @Test
  void aMessageWhoseWokenConsumerDiesGoesToOneThatSleptOn() throws Exception {
    RingProducer producer = sandbox.keep(ring().producer());
    Child woken = Puppet.start(sandbox, Variant.RING, ring().path()).order("receiver");
    producer.send(new Letter(0, 0).bytes());
    woken.order("hang 0");
    AtomicInteger handled = new AtomicInteger();
    sleepers((buffer, offset, length) -> handled.incrementAndGet());
    assertEquals(0, handled.get());
    woken.kill();
    Await.until("a sleeper has the message", () -> handled.get() == 1);
  }

  @Test
  void aMessageWhoseWakeUpIsWastedGoesToOneThatSleptOn() throws Exception {
    assumeFalse(Os.PORTABLE, "The portable back end polls");
    // The kernel wakes the longest sleeper. This one is woken and then takes nothing, as if killed.
    RingConsumer wasteful = sandbox.keep(ring().consumer());
    Background.start(() -> wasteful.await(Await.DEADLINE_SECONDS, SECONDS)).awaitAsleep();
    RingConsumer other = sandbox.keep(ring().consumer());
    Background<byte[]> receiving = Background.start(other::receive).awaitAsleep();
    sandbox.keep(ring().producer()).send(new Letter(0, 7).bytes());
    assertEquals(new Letter(0, 7), Letter.of(receiving.result()));
  }
}
