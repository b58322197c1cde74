package io.ringpipe.ring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.MessageHandler;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.select.WaitSet;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("contract")
@Timeout(120)
class LeaseTest {
  private static final int SLOTS = 16;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Ring ring;
  private RingProducer producer;

  @BeforeEach
  void open() {
    ring = ((Ring) Variant.RING_LEASED.small(sandbox.channel("r"))).seats(8);
    producer = sandbox.keep(ring.producer());
  }

  private void send(long from, long to) {
    for (long i = from; i < to; i++) {
      assertTrue(producer.trySend(new Letter(0, i).bytes(16 + (int) (i * 37 % 240))));
    }
  }

  private List<LeaseStatus> leases() {
    try (Segment view = Opener.view(Settings.at(ring.path()))) {
      return new RingStatus(view, view.file().layout(RingLayout.FORMAT)).leases();
    }
  }

  @Test
  void aJobThatNeverEndsStopsNobodyAndComesAgainWhenItsWorkerIsKilled() throws Exception {
    send(0, 1);
    long beforeLease = System.nanoTime();
    Child worker = Puppet.start(sandbox, Variant.RING, ring.path()).order("receiver");
    worker.order("hang 0").stop();
    long afterLease = System.nanoTime();
    RingConsumer consumer = sandbox.keep(ring.consumer());
    Inbox inbox = new Inbox(consumer);
    for (int lap = 0; lap < 3; lap++) {
      assertEquals(SLOTS, producer.remainingCapacity());
      send(1 + lap * SLOTS, 1 + (lap + 1) * SLOTS);
      inbox.pollUntil((lap + 1) * SLOTS);
    }
    assertEquals(Inbox.range(1, 1 + 3 * SLOTS), inbox.sequences());

    Duration atLeast = Duration.ofNanos(System.nanoTime() - afterLease);
    LeaseStatus lease = leases().get(0);
    Duration atMost = Duration.ofNanos(System.nanoTime() - beforeLease);
    assertTrue(lease.age().compareTo(atLeast) >= 0 && lease.age().compareTo(atMost) <= 0);
    Status status = Status.at(ring.path()).orElseThrow();
    assertEquals(worker.pid(), status.ends().get(lease.seat().orElseThrow()).pid());
    assertEquals(List.of(0L, 1L), List.of(lease.message(), status.depth()));
    Holding shown = status.ends().get(lease.seat().orElseThrow()).holdings().get(0);
    assertEquals(List.of("lease", 0L), List.of(shown.type(), shown.id()));
    assertTrue(shown.age().orElseThrow().compareTo(atLeast) >= 0);
    assertEquals(OptionalLong.of(1), status.figure("leases"));

    Background<byte[]> receiving = Background.start(consumer::receive).awaitAsleep();
    worker.kill();
    assertEquals(new Letter(0, 0), Letter.of(receiving.result()));
    assertTrue(consumer.redelivered());
    assertEquals(2, consumer.attempts());
    assertEquals(List.of(), leases());
  }

  @Test
  void aKilledWorkersJobOutlastsItsSeatAndComesFirst() throws Exception {
    send(0, 3);
    Puppet.start(sandbox, Variant.RING, ring.path()).order("receiver").order("hang 0").kill();
    ring.producer().close();
    assertTrue(leases().get(0).seat().isEmpty());
    assertEquals(3, producer.size());
    Inbox inbox = new Inbox(sandbox.keep(ring.consumer())).pollUntil(3);
    assertEquals(Inbox.range(0, 3), inbox.sequences());
    assertEquals(List.of(0L), inbox.flagged);
  }

  @Test
  void aSleepingWaitSetAdoptsAKilledWorkersLease() throws Exception {
    send(0, 1);
    Child worker = Puppet.start(sandbox, Variant.RING_LEASED, ring.path()).order("receiver");
    worker.order("hang 0");
    RingConsumer consumer = sandbox.keep(ring.consumer());
    Inbox inbox = new Inbox(consumer);
    WaitSet set = sandbox.keep(WaitSet.create());
    set.add(sandbox.keep(Variant.PIPE.small(sandbox.channel("quiet")).receiver()), inbox);
    set.add(consumer, inbox);
    Background<Integer> receiving = Background.start(() -> set.receive(1)).awaitAsleep();
    worker.kill();
    assertEquals(1, receiving.result());
    assertEquals(List.of(0L), inbox.flagged);
    assertEquals(List.of(), leases());
  }

  @Test
  void workersThatComeLateGetEveryJobBehindASlowOne() {
    RingConsumer slow = sandbox.keep(ring.consumer());
    for (int lap = 0; lap < 20; lap++) {
      send(0, SLOTS);
      assertEquals(SLOTS, slow.poll((buffer, offset, length) -> {}, 256));
    }
    send(0, SLOTS);
    MessageHandler outlastsTheOthers =
        (buffer, offset, length) -> {
          Inbox late = new Inbox(sandbox.keep(ring.consumer()));
          assertEquals(Inbox.range(1, SLOTS), late.pollUntil(SLOTS - 1).sequences());
        };
    assertEquals(1, slow.poll(outlastsTheOthers, 256));
  }

  @Test
  void aHandlerSendsAFollowUpALapLater() {
    send(0, 1);
    Inbox other = new Inbox(sandbox.keep(ring.consumer()));
    sandbox
        .keep(ring.consumer())
        .poll(
            (buffer, offset, length) -> {
              send(1, 1 + SLOTS);
              other.pollUntil(SLOTS);
              send(1 + SLOTS, 2 + SLOTS);
              assertEquals(new Letter(0, 0), Letter.of(buffer, offset, length));
            },
            1);
    assertEquals(Inbox.range(1, 2 + SLOTS), other.pollUntil(SLOTS + 1).sequences());
  }

  @Test
  void slowJobsAreSharedEvenlyWhateverThePollLimit() throws Exception {
    int workers = 4;
    // A job ends only when every worker has one, so a worker that hid a second would jam them all.
    CyclicBarrier allBusy = new CyclicBarrier(workers);
    List<RingConsumer> consumers = new ArrayList<>();
    for (int i = 0; i < workers; i++) {
      consumers.add(sandbox.keep(ring.consumer()));
      for (int lap = 0; lap < 20; lap++) {
        send(0, SLOTS);
        assertEquals(SLOTS, consumers.get(i).poll((buffer, offset, length) -> {}, 256));
      }
    }
    send(0, 2L * workers);
    List<Background<Integer>> working = new ArrayList<>();
    for (RingConsumer consumer : consumers) {
      working.add(Background.start(() -> consumer.poll((b, o, l) -> meet(allBusy), 256)));
    }
    for (Background<Integer> worker : working) {
      assertEquals(2, worker.result());
    }
  }

  @Test
  void aSlowJobCostsOneReadOfTheClockAndQuickJobsShareOne() {
    // The first job also has to find a lease.
    assertEquals(SLOTS + 1, clockReadsForAFullRing(10_000));
    assertEquals(3, clockReadsForAFullRing(1));
  }

  private long clockReadsForAFullRing(long nanosPerRead) {
    long[] reads = {0};
    Environment counting =
        new Environment(() -> ++reads[0] * nanosPerRead, Environment.SYSTEM.memory());
    RingConsumer consumer = sandbox.keep(Environments.in(counting, ring).consumer());
    send(0, SLOTS);
    long before = reads[0];
    assertEquals(SLOTS, consumer.poll((buffer, offset, length) -> {}, SLOTS));
    return reads[0] - before;
  }

  private static void meet(CyclicBarrier barrier) {
    try {
      barrier.await(Await.DEADLINE_SECONDS, TimeUnit.SECONDS);
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void aConsumerThatDefersAllItCanLeavesTheOthersTheirLeases() throws Exception {
    RingConsumer greedy = sandbox.keep(ring.consumer());
    send(0, SLOTS);
    assertEquals(SLOTS, greedy.controlledPoll((b, o, l) -> Action.DEFER, 100));
    send(SLOTS, 2 * SLOTS);
    assertEquals(1, greedy.controlledPoll((b, o, l) -> Action.DEFER, 100));
    assertEquals(0, greedy.controlledPoll((b, o, l) -> Action.DEFER, 100));
    assertEquals(1, sandbox.keep(ring.consumer()).poll((b, o, l) -> {}, 1));
    greedy.consumeDeferred();
    assertEquals(Inbox.range(SLOTS + 2, 2 * SLOTS), new Inbox(greedy).pollUntil(0).sequences());
    assertFalse(greedy.await(0, TimeUnit.SECONDS));
  }

  @ParameterizedTest
  @EnumSource
  void onlyALeasedFileRequiresAFeature(Ring.Mode mode) throws Exception {
    Ring other = ((Ring) Variant.RING.small(sandbox.channel("other"))).mode(mode);
    other.create();
    ByteBuffer header = ByteBuffer.wrap(Files.readAllBytes(other.path()));
    assertEquals(
        mode == Ring.Mode.LEASED ? Header.FEATURE_LEASES : 0,
        header.order(ByteOrder.LITTLE_ENDIAN).getLong(16));
  }

  @Test
  void leasesThatWouldNotFitInAFileAreRefused() {
    Ring huge =
        Ring.at(sandbox.channel("huge")).mode(Ring.Mode.LEASED).maxMessageSize(64 << 20).seats(64);
    String message = assertThrows(IllegalArgumentException.class, huge::create).getMessage();
    assertTrue(message.contains("Lower the seats"), message);
    assertFalse(Files.exists(huge.path()));
  }
}
