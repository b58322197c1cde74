package io.ringpipe.contract;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.sun.management.ThreadMXBean;
import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.EndClosedException;
import io.ringpipe.PeerLostException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One sender for many threads, on every kind of channel. */
@Timeout(120)
class SharedSenderTest {
  private static final int THREADS = 4;
  private static final int MESSAGES = 1500;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private static Void sendAll(Sender sender, int thread, int messages) throws InterruptedException {
    sender.type(thread);
    for (int n = 0; n < messages; n++) {
      ByteBuffer message = ByteBuffer.allocate(8).putInt(thread).putInt(n).flip();
      switch (n % 4) {
        case 0 -> sender.send(message.array());
        case 1 -> sender.send(message);
        case 2 -> sender.send(new UnsafeBuffer(message), 0, 8);
        default -> {
          try (Claim claim = sender.claim(8)) {
            claim.buffer().putBytes(0, message.array());
            claim.commit();
          }
        }
      }
    }
    return null;
  }

  private static Void receiveAll(Receiver receiver, int threads, int each)
      throws InterruptedException {
    int[] next = new int[threads];
    for (int i = 0; i < threads * each; i++) {
      ByteBuffer message = ByteBuffer.wrap(receiver.receive(Await.DEADLINE_SECONDS, SECONDS));
      int thread = message.getInt();
      assertEquals(next[thread]++, message.getInt());
      assertEquals(thread, receiver.type());
    }
    assertEquals(1, receiver.peers().size());
    return null;
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void eachThreadsMessagesArriveInOrderWithItsTypeFromOneSeat(Variant variant) throws Exception {
    Channel<?> channel = variant.small(sandbox.channel("c"));
    Receiver receiver = sandbox.keep(channel.receiver());
    Sender sender = sandbox.keep(channel.sharedSender());
    List<Background<Void>> threads =
        IntStream.range(0, THREADS)
            .mapToObj(thread -> Background.start(() -> sendAll(sender, thread, MESSAGES)))
            .toList();
    receiveAll(receiver, THREADS, MESSAGES);
    for (Background<Void> thread : threads) {
      thread.result();
    }
  }

  /** Far more threads than carriers, so the test ends only if a blocked one frees its carrier. */
  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadsBlockWithoutHoldingTheirCarriers(Variant variant) throws Exception {
    int senders = 300;
    int each = 12;
    Channel<?> channel = variant.small(sandbox.channel("c"));
    Receiver receiver = sandbox.keep(channel.receiver());
    Sender sender = sandbox.keep(channel.sharedSender());
    List<FutureTask<Void>> tasks = new ArrayList<>();
    for (int i = 0; i < senders; i++) {
      int thread = i;
      tasks.add(new FutureTask<>(() -> sendAll(sender, thread, each)));
    }
    tasks.add(new FutureTask<>(() -> receiveAll(receiver, senders, each)));
    for (FutureTask<Void> task : tasks) {
      Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, task);
    }
    for (FutureTask<Void> task : tasks) {
      task.get(Await.DEADLINE_SECONDS, SECONDS);
    }
  }

  @Test
  void noFormAllocates() throws Exception {
    Channel<?> channel = Variant.PIPE.small(sandbox.channel("c"));
    Receiver receiver = sandbox.keep(channel.receiver());
    Sender sender = sandbox.keep(channel.sharedSender());
    ByteBuffer message = ByteBuffer.allocate(8);
    UnsafeBuffer range = new UnsafeBuffer(message);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long least = Long.MAX_VALUE;
    // The first rounds load classes, and the compiler may allocate in any.
    for (int round = 0; round < 10; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 500; i++) {
        sender.send(message.array());
        sender.send(message.clear());
        sender.send(range, 0, 8);
        sender.claim(8).commit();
        assertEquals(4, receiver.poll((buffer, offset, length) -> {}, 4));
      }
      least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
    }
    assertEquals(0, least);
  }

  @Test
  void aBlockedThreadKeepsNoOtherBeyondItsTimeOutAndACloseEndsThemAll() throws Exception {
    Sender sender = sandbox.keep(Variant.RING.small(sandbox.channel("c")).sharedSender());
    byte[] message = new byte[8];
    Await.until("it is full", () -> !sender.trySend(message));
    List<Background<Boolean>> blocked =
        Stream.generate(() -> Background.start(() -> sender.send(message, 1, DAYS)).awaitAsleep())
            .limit(3)
            .toList();
    assertFalse(sender.trySend(message));
    assertFalse(sender.send(message, 1, MILLISECONDS));
    assertNull(sender.claim(8, 1, MILLISECONDS));
    blocked.get(0).thread().interrupt();
    assertInstanceOf(InterruptedException.class, blocked.get(0).failure());
    sender.close();
    assertInstanceOf(EndClosedException.class, blocked.get(1).failure());
    assertInstanceOf(EndClosedException.class, blocked.get(2).failure());
  }

  @Test
  void aFinishedClaimCannotTouchAnotherThreadsClaim() throws Exception {
    Channel<?> channel = Variant.PIPE.small(sandbox.channel("c"));
    Sender sender = sandbox.keep(channel.sharedSender());
    Claim mine = sender.claim(1);
    assertThrows(IllegalStateException.class, () -> sender.trySend(new byte[1]));
    Background<Claim> other = Background.start(() -> sender.claim(2)).awaitAsleep();
    mine.commit();
    Claim theirs = other.result();
    mine.close();
    assertThrows(IllegalStateException.class, mine::commit);
    assertFalse(sender.trySend(new byte[3]));
    theirs.commit();
    Receiver receiver = sandbox.keep(channel.receiver());
    assertEquals(List.of(1, 2), List.of(receiver.receive().length, receiver.receive().length));
  }

  @Test
  void aBlockedSendFailsOnPeerLoss() throws Exception {
    Channel<?> channel = Variant.RING.small(sandbox.channel("c")).failOnPeerLoss(true);
    Sender sender = sandbox.keep(channel.sharedSender());
    Await.until("it is full", () -> !sender.trySend(new byte[8]));
    channel.receiver().close();
    assertThrows(PeerLostException.class, () -> sender.send(new byte[8]));
  }
}
