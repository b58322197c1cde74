package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.EndClosedException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.ring.Ring;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@EnabledForJreRange(min = JRE.JAVA_21)
class VirtualThreadTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private record Blocked(Thread thread, FutureTask<byte[]> task) {
    byte[] result() throws Exception {
      return task.get(Await.DEADLINE_SECONDS, SECONDS);
    }
  }

  private static Blocked receiveOnVirtualThread(Receiver receiver) throws Exception {
    FutureTask<byte[]> task = new FutureTask<>(receiver::receive);
    Thread thread =
        (Thread) Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, task);
    Await.until("it parks", () -> thread.getState() == Thread.State.TIMED_WAITING);
    return new Blocked(thread, task);
  }

  private static long watchers() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals(DoorbellWatcher.THREAD_NAME))
        .count();
  }

  @ParameterizedTest
  @EnumSource
  void aMessageWakesIt(Variant variant) throws Exception {
    Channel<?> channel = variant.small(sandbox.channel("c"));
    Blocked waiting = receiveOnVirtualThread(sandbox.keep(channel.receiver()));
    sandbox.keep(channel.sender()).send(new byte[] {7});
    assertArrayEquals(new byte[] {7}, waiting.result());
  }

  @Test
  void aRingEndsTheParkAndNotItsTimeOut() throws Exception {
    Receiver receiver = sandbox.keep(Variant.PIPE.small(sandbox.channel("c")).receiver());
    Doorbell doorbell = ((ReceivingEnd) receiver).pollLoop().doorbell();
    var request =
        new DoorbellWatcher.Request(new Doorbell[] {doorbell}, new int[] {doorbell.raise()});
    Background<Boolean> parked =
        Background.start(() -> DoorbellWatcher.park(request, DAYS.toNanos(1))).awaitAsleep();
    doorbell.ring();
    assertTrue(parked.result());
  }

  @Test
  void oneThreadServesMoreThanTheKernelWatchesAndEndsWhenIdle() throws Exception {
    Ring ring = Ring.at(sandbox.channel("c")).capacity(4096).maxMessageSize(16).seats(160);
    List<Blocked> all = new ArrayList<>();
    for (int i = 0; i < 140; i++) {
      all.add(receiveOnVirtualThread(sandbox.keep(ring.consumer())));
    }
    Await.until("there is one watcher", () -> watchers() == 1);
    Sender sender = sandbox.keep(ring.producer());
    for (int i = 0; i < all.size(); i++) {
      sender.send(new byte[] {(byte) i});
    }
    Set<Byte> received = new HashSet<>();
    for (Blocked waiting : all) {
      received.add(waiting.result()[0]);
    }
    assertEquals(all.size(), received.size());
    Await.until("the watcher ends", () -> watchers() == 0);
  }

  @Test
  void anInterruptOrACloseEndsTheWait() throws Exception {
    Receiver receiver = sandbox.keep(Variant.PIPE.small(sandbox.channel("c")).receiver());
    Blocked interrupted = receiveOnVirtualThread(receiver);
    interrupted.thread().interrupt();
    assertInstanceOf(
        InterruptedException.class,
        assertThrows(ExecutionException.class, interrupted::result).getCause());
    Blocked closed = receiveOnVirtualThread(receiver);
    receiver.close();
    assertInstanceOf(
        EndClosedException.class,
        assertThrows(ExecutionException.class, closed::result).getCause());
  }
}
