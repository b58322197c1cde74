package io.ringpipe.sweep;

import static java.util.concurrent.TimeUnit.HOURS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.os.Futex;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The ways in which a wake-up could be lost. */
class DoorbellTrapTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Doorbell newDoorbell() {
    Receiver end = sandbox.keep(Variant.PIPE.small(sandbox.channel("bell")).receiver());
    return Doorbell.forData(((OpenEnd) end).segment().memory());
  }

  private static Background<Boolean> sleepForAnHour(Doorbell doorbell, int raised) {
    return Background.start(
        () -> {
          new Futex().await(doorbell.address(), raised, HOURS.toNanos(1));
          return doorbell.word() != raised;
        });
  }

  @Test
  void aRingWakesEverySleeper() throws Exception {
    Doorbell doorbell = newDoorbell();
    Background<Boolean> first = sleepForAnHour(doorbell, doorbell.raise()).awaitAsleep();
    Background<Boolean> second = sleepForAnHour(doorbell, doorbell.raise()).awaitAsleep();
    assertTrue(doorbell.ring());
    assertTrue(first.result() && second.result());
  }

  @Test
  void raisingItAgainHidesNoRingFromASlowSleeper() throws Exception {
    Doorbell doorbell = newDoorbell();
    int raisedBySlowSleeper = doorbell.raise();
    doorbell.ring();
    doorbell.raise();
    assertTrue(sleepForAnHour(doorbell, raisedBySlowSleeper).result());
  }

  @ParameterizedTest
  @EnumSource
  void aReceiverWakesThoughItsWakerDiesBeforeTheSystemCall(Variant variant) throws Exception {
    try (Stage stage = new Stage(sandbox.channel("bell"))) {
      stage.sleeps = true;
      Receiver receiver =
          stage.keep(stage.staged(variant.small(stage.path)).waiting(Waiting.SLEEP).receiver());
      Sender sender = stage.keep(stage.staged(variant.small(stage.path)).sender());
      Background<byte[]> received = fallFastAsleep(stage, receiver::receive);
      stage
          .actor(() -> sender.trySend(new byte[8]))
          .stopAfter(Access.storeTo(Header.DATA_DOORBELL_OFFSET))
          .kill();
      Actor.posthumously(sender);
      assertEquals(8, received.result().length);
    }
  }

  @ParameterizedTest
  @EnumSource(names = "BROADCAST_LOSSY", mode = EnumSource.Mode.EXCLUDE)
  void aSenderWakesThoughItsWakerDiesBeforeTheSystemCall(Variant variant) throws Exception {
    try (Stage stage = new Stage(sandbox.channel("bell"))) {
      stage.sleeps = true;
      World world = new World(stage, variant, 4);
      Receiver receiver = world.openReceiver().end();
      Sending sender = world.openSender();
      world.fill(sender);
      Background<?> claimed = fallFastAsleep(stage, () -> sender.end().claim(Message.MAX_LENGTH));
      stage
          .actor(() -> receiver.poll((buffer, offset, length) -> {}, world.places))
          .stopAfter(Access.storeTo(Header.SPACE_DOORBELL_OFFSET))
          .kill();
      Actor.posthumously(receiver);
      assertNotNull(claimed.result());
    }
  }

  /** Sleeps are timed, so without these rings everything would work, only late. */
  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_LEASED"})
  void skippingADeadClaimRingsForTheMessagesBehindIt(Variant variant) throws IOException {
    try (Stage stage = new Stage(sandbox.channel("bell"))) {
      World world = new World(stage, variant, 4);
      Sending dead = world.openSender();
      assertTrue(dead.claim(Message.MAX_LENGTH));
      assertTrue(world.openSender().send(Message.MAX_LENGTH));
      Receiving repairer = world.openReceiver();
      world.openReceiver().pollOrNap(1);
      dead.die();
      stage.makePatrolsDue();
      stage.actor(() -> repairer.poll(1)).stopAfter(Access.storeTo(Header.DATA_DOORBELL_OFFSET));
    }
  }

  @Test
  void unlockingRingsForThoseWhoWaitForTheMutex() throws Exception {
    try (Stage stage = new Stage(sandbox.channel("bell"))) {
      LockWorld world = new LockWorld(stage, LockWorld.Kind.MUTEX);
      LockWorld.User owner = world.openUser();
      Actor holding = stage.actor(owner::lockAndAdd).stopAfter(Access.USER_CODE::equals);
      // The only store of a thread that finds the mutex taken is its raising of the doorbell.
      Actor waiting = stage.actor(world.openUser()::lockAndAdd).stopAfter(Access::isCrashPoint);
      holding.stopAfter(Access.storeTo(waiting.last().offset())).finish();
      waiting.finish();
      assertEquals(2, world.count());
    }
  }

  /** Starts a call, and waits until it is past the first, short sleep. */
  private static <T> Background<T> fallFastAsleep(Stage stage, Callable<T> call) {
    Background<T> sleeper = Background.start(call).awaitAsleep();
    stage.makePatrolsDue();
    long later = stage.now() + 2 * Stage.TICK_NANOS;
    Await.until("the sleeper has read the clock", () -> stage.now() >= later);
    return sleeper.awaitAsleep();
  }
}
