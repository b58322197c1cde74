package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.EndClosedException;
import io.ringpipe.PeerLostException;
import io.ringpipe.internal.file.Remover;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A queue holds its file, and any number of threads share its two seats. */
@Tag("contract")
@Timeout(120)
class QueueSharingTest {
  private static final int SLOTS = 4;
  private static final int THREADS = 40;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Ring ring() {
    return Ring.at(sandbox.channel("r")).capacity(SLOTS * 64).maxMessageSize(64).seats(2);
  }

  private static <T> List<Background<T>> blocked(IntFunction<Callable<T>> calls) {
    List<Background<T>> started =
        IntStream.range(0, THREADS).mapToObj(i -> Background.start(calls.apply(i))).toList();
    started.forEach(Background::awaitAsleep);
    return started;
  }

  @Test
  void anUnusedQueueKeepsItsFileFromRemovers() {
    Settings file = Settings.at(ring().path());
    try (RingQueue<String> queue = ring().queue(Codec.strings())) {
      assertEquals(Remover.Outcome.IN_USE, Remover.remove(file, () -> true));
      queue.add("a");
      assertEquals(1, queue.size());
    }
    assertEquals(Remover.Outcome.REMOVED, Remover.remove(file, () -> true));
  }

  @Test
  void aQueueWhoseFileWasDeletedDoesNotMoveToAnother() throws Exception {
    RingQueue<String> queue = sandbox.keep(ring().queue(Codec.strings()));
    Files.delete(ring().path());
    assertThrows(ChannelRemovedException.class, () -> queue.put("a"));
    assertFalse(Files.exists(ring().path()));
    ring().create();
    assertThrows(ChannelRemovedException.class, queue::poll);
  }

  @ParameterizedTest
  @EnumSource
  void blockedPuttersLetATakerThrough(Ring.Mode mode) throws Exception {
    RingQueue<String> queue = sandbox.keep(ring().mode(mode).queue(Codec.strings()));
    while (queue.offer("first")) {}
    List<Background<Boolean>> putters =
        blocked(
            i ->
                () -> {
                  queue.put("value " + i);
                  return true;
                });
    assertFalse(queue.offer("late"));
    assertFalse(queue.offer("late", 1, MILLISECONDS));
    Set<String> taken = new HashSet<>();
    for (int i = 0; i < SLOTS + THREADS; i++) {
      taken.add(queue.take());
    }
    assertEquals(THREADS + 1, taken.size());
    for (Background<Boolean> putter : putters) {
      putter.result();
    }
  }

  @Test
  void blockedTakersEndByAValueAnInterruptOrTheClose() throws Exception {
    RingQueue<String> queue = sandbox.keep(ring().queue(Codec.strings()));
    List<Background<String>> takers = new ArrayList<>(blocked(i -> queue::take));
    assertNull(queue.poll(1, MILLISECONDS));
    for (int i = 0; i < THREADS / 2; i++) {
      Background<String> interrupted = takers.remove(0);
      interrupted.thread().interrupt();
      assertInstanceOf(InterruptedException.class, interrupted.failure());
    }
    queue.put("one");
    Await.until("a taker has it", () -> takers.stream().anyMatch(Background::isDone));
    Background<String> served = takers.stream().filter(Background::isDone).findAny().orElseThrow();
    assertEquals("one", served.result());
    takers.remove(served);
    queue.close();
    takers.forEach(taker -> assertInstanceOf(EndClosedException.class, taker.failure()));
  }

  @Test
  void everyBlockedTakerLearnsThatTheProducersAreGone() {
    RingProducer producer = sandbox.keep(ring().producer());
    RingQueue<String> queue = sandbox.keep(ring().failOnPeerLoss(true).queue(Codec.strings()));
    List<Background<String>> takers = blocked(i -> queue::take);
    producer.close();
    takers.forEach(taker -> assertInstanceOf(PeerLostException.class, taker.failure()));
  }
}
