package io.ringpipe.select;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.Channel;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.PeerLostException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.os.FutexGroup;
import io.ringpipe.internal.os.Os;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("contract")
@Timeout(120)
class WaitSetTest {
  private static final MessageHandler IGNORE = (buffer, offset, length) -> {};

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final List<Receiver> receivers = new ArrayList<>();
  private final List<Sender> senders = new ArrayList<>();
  private final List<Letter> served = new ArrayList<>();
  private final MessageHandler record =
      (buffer, offset, length) -> served.add(Letter.of(buffer, offset, length));
  private WaitSet set = WaitSet.create();

  /** Opens both ends of so many channels, of every kind in turn, starting with a pipe. */
  private void open(int count) {
    List<Variant> kinds = List.of(Variant.values());
    for (int i = 0; i < count; i++) {
      Channel<?> channel = kinds.get(i % kinds.size()).small(sandbox.channel("c" + i));
      receivers.add(sandbox.keep(channel.receiver()));
      senders.add(sandbox.keep(channel.sender()));
    }
  }

  private void openAndAdd(int count) {
    open(count);
    receivers.forEach(receiver -> set.add(receiver, record));
  }

  private void send(int channel, long sequence) {
    assertTrue(senders.get(channel).trySend(new Letter(channel, sequence).bytes()));
  }

  private List<Integer> servedChannels() {
    return served.stream().map(Letter::sender).toList();
  }

  /** Receives until a round delivers something: one that only passes a skipped slot does not. */
  private Background<Integer> sleep() {
    return Background.start(
            () -> {
              int count;
              while ((count = set.receive(10)) == 0) {}
              return count;
            })
        .awaitAsleep();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 32, FutexGroup.MAX_WORDS + 1})
  void itWakesForAnyOfItsReceivers(int count) throws Exception {
    openAndAdd(count);
    for (int channel = Math.max(0, count - 32); channel < count; channel++) {
      Background<Integer> receiving = sleep();
      send(channel, 7);
      assertEquals(1, receiving.result());
      assertEquals(new Letter(channel, 7), served.remove(0));
    }
  }

  @Test
  void itSleepsInTheKernelWithEveryDoorbellRaised() throws Exception {
    assumeFalse(Os.PORTABLE);
    openAndAdd(Variant.values().length);
    Background<Integer> receiving = sleep();
    for (Receiver receiver : receivers) {
      assertTrue(
          ((ReceivingEnd) receiver).pollLoop().doorbell().ring(), receiver.path().toString());
    }
    send(0, 0);
    assertEquals(1, receiving.result());
  }

  @ParameterizedTest
  @EnumSource
  void concurrentSendersLoseNothingAndKeepTheirOrder(Waiting waiting) throws Exception {
    set = WaitSet.create(waiting);
    openAndAdd(6);
    int each = 500;
    for (int i = 0; i < senders.size(); i++) {
      int channel = i;
      Background.start(
          () -> {
            for (int sequence = 0; sequence < each; sequence++) {
              senders.get(channel).send(new Letter(channel, sequence).bytes());
            }
            return null;
          });
    }
    for (int total = 0; total < each * senders.size(); ) {
      total += set.receive(16);
    }
    long[] expected = new long[senders.size()];
    served.forEach(letter -> assertEquals(expected[letter.sender()]++, letter.sequence()));
    assertTrue(Arrays.stream(expected).allMatch(count -> count == each));
  }

  @Test
  void aBusyChannelGetsOneTurnARound() {
    openAndAdd(3);
    for (int sequence = 0; sequence < 5; sequence++) {
      send(0, sequence);
    }
    send(2, 0);
    assertEquals(3, set.poll(2));
    send(1, 0);
    assertEquals(3, set.poll(2));
    assertEquals(List.of(0, 0, 2, 0, 0, 1), servedChannels());
  }

  @Test
  void aTurnThatThrowsKeepsItsMessageAndStarvesNobody() {
    open(2);
    set.add(
        receivers.get(0),
        (buffer, offset, length) -> {
          throw new EndClosedException("another end");
        });
    set.add(receivers.get(1), record);
    send(0, 0);
    send(1, 0);
    assertThrows(EndClosedException.class, () -> set.poll(1));
    assertThrows(EndClosedException.class, () -> set.poll(1));
    assertEquals(List.of(1), servedChannels());
    assertTrue(set.remove(receivers.get(0)));
    assertEquals(List.of(0L), new Inbox(receivers.get(0)).pollUntil(1).flagged);
  }

  @Test
  void aTurnMayChangeTheSetButNotServeIt() {
    open(3);
    set.add(
        receivers.get(0),
        (buffer, offset, length) -> {
          assertThrows(IllegalStateException.class, () -> set.poll(1));
          set.remove(receivers.get(1));
          set.add(receivers.get(2), record);
        });
    set.add(receivers.get(1), record);
    for (int channel = 0; channel < 3; channel++) {
      send(channel, 0);
    }
    assertEquals(2, set.poll(1) + set.poll(1));
    assertEquals(List.of(2), servedChannels());
  }

  @Test
  void aTurnSeesTheEndOfAStream() throws Exception {
    open(1);
    PipeReader reader = (PipeReader) receivers.get(0);
    set.add(
        reader,
        limit -> {
          int count = reader.poll(record, limit);
          if (reader.streamState() == PipeReader.StreamState.ENDED) {
            set.remove(reader);
          }
          return count;
        });
    send(0, 0);
    ((PipeWriter) senders.get(0)).endStream();
    assertEquals(1, set.receive(10));
    assertEquals(0, set.receive(10));
    assertTrue(set.isEmpty());
    assertEquals(0, set.receive(10));
  }

  @Test
  void timeOutsAndBadArguments() throws Exception {
    openAndAdd(2);
    assertEquals(0, set.receive(1, Long.MIN_VALUE, SECONDS));
    long start = System.nanoTime();
    assertEquals(0, set.receive(1, 5, MILLISECONDS));
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(5));
    assertThrows(IllegalArgumentException.class, () -> set.receive(0));
    assertThrows(IllegalArgumentException.class, () -> set.poll(-1));
    assertThrows(IllegalArgumentException.class, () -> set.add(receivers.get(0), IGNORE));
  }

  @Test
  void anInterruptOrACloseEndsTheWaitAndLeavesTheReceiversOpen() throws Exception {
    openAndAdd(2);
    Background<Integer> interrupted = sleep();
    interrupted.thread().interrupt();
    assertInstanceOf(InterruptedException.class, interrupted.failure());
    Background<Integer> closed = sleep();
    set.close();
    assertInstanceOf(EndClosedException.class, closed.failure());
    send(1, 0);
    assertEquals(1, receivers.get(1).poll(IGNORE, 1));
  }

  @Test
  void aClosedOrRemovedChannelLeavesAndTheOthersGoOn() throws Exception {
    openAndAdd(3);
    Background<Integer> receiving = Background.start(() -> set.receive(1)).awaitAsleep();
    receivers.get(0).close();
    assertEquals(0, receiving.result());
    receiving = sleep();
    Files.delete(receivers.get(1).path());
    assertInstanceOf(ChannelRemovedException.class, receiving.failure());
    assertEquals(List.of(false, false, true), receivers.stream().map(set::contains).toList());
    send(2, 0);
    assertEquals(1, set.receive(1));
  }

  @Test
  void aReceiverThatFailsOnPeerLossIsDrainedAndThenLeaves() throws Exception {
    Channel<?> channel = Variant.RING.small(sandbox.channel("r")).failOnPeerLoss(true);
    Receiver receiver = sandbox.keep(channel.receiver());
    set.add(receiver, record);
    try (Sender sender = channel.sender()) {
      sender.send(new Letter(0, 0).bytes());
    }
    assertEquals(1, set.receive(1));
    assertThrows(PeerLostException.class, () -> set.receive(1));
    assertFalse(set.contains(receiver));
  }

  @Test
  void itRepairsAfterAKilledProducerWhileItSleeps() throws Exception {
    openAndAdd(2);
    Child producer = Puppet.start(sandbox, Variant.RING, senders.get(1).path());
    producer.order("sender").order("forge");
    send(1, 5);
    Background<Integer> receiving = sleep();
    producer.kill();
    assertEquals(1, receiving.result());
    assertEquals(List.of(new Letter(1, 5)), served);
  }

  @Test
  void aPortableSenderIsHeard() throws Exception {
    assumeFalse(Os.PORTABLE);
    openAndAdd(2);
    Child producer =
        Puppet.start(sandbox, Variant.RING, senders.get(1).path(), "-Dringpipe.backend=portable");
    producer.order("sender");
    Background<Integer> receiving = sleep();
    producer.order("send 1 0 1");
    assertEquals(1, receiving.result());
  }

  @Test
  void aVirtualThreadParksAndSoFreesItsCarrier() throws Exception {
    assumeTrue(Runtime.version().feature() >= 21, "Virtual threads need JDK 21");
    openAndAdd(3);
    FutureTask<Integer> receiving = new FutureTask<>(() -> set.receive(1));
    Thread thread =
        (Thread)
            Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, receiving);
    Await.until("the thread parks", () -> thread.getState() == Thread.State.TIMED_WAITING);
    send(2, 0);
    assertEquals(1, receiving.get());
  }

  @Test
  void servingAndSleepingAllocateNothing() throws Exception {
    assumeFalse(Os.PORTABLE, "The portable back end's check of a path allocates");
    open(6);
    set = WaitSet.create(Waiting.SLEEP);
    receivers.forEach(receiver -> set.add(receiver, IGNORE));
    byte[] message = new byte[32];
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    // The least of several laps, since linking and compiling allocate now and then.
    long least = Long.MAX_VALUE;
    for (int lap = 0; lap < 20 && least > 0; lap++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 600; i++) {
        senders.get(i % 6).send(message);
        set.receive(1);
      }
      set.receive(1, 3, MILLISECONDS);
      least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
    }
    assertEquals(0, least);
  }
}
