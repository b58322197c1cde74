package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("contract")
@Timeout(120)
class RingQueueTest {
  private static final int SLOTS = 16;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Ring ring;
  private RingQueue<String> queue;

  private static final class Letters implements Codec<Letter> {
    @Override
    public int encode(Letter letter, MutableDirectBuffer buffer) {
      return Codec.bytes().encode(letter.bytes(200), buffer);
    }

    @Override
    public Letter decode(DirectBuffer buffer, int offset, int length) {
      return Letter.of(buffer, offset, length);
    }
  }

  @BeforeEach
  void open() {
    ring = Ring.at(sandbox.channel("r")).capacity(SLOTS * 256).maxMessageSize(256);
    queue = sandbox.keep(ring.queue(Codec.strings()));
  }

  @Test
  void itIsABoundedQueue() throws Exception {
    assertNull(queue.poll());
    assertNull(queue.poll(1, MILLISECONDS));
    List<String> values = new ArrayList<>(List.of("", "größe 𝄞", "x".repeat(256)));
    while (values.size() < SLOTS) {
      values.add("value " + values.size());
    }
    queue.addAll(values);
    assertEquals(List.of(SLOTS, 0), List.of(queue.size(), queue.remainingCapacity()));
    assertFalse(queue.offer("more"));
    assertFalse(queue.offer("more", 1, MILLISECONDS));
    List<String> taken = new ArrayList<>(List.of(queue.take()));
    assertEquals(2, queue.drainTo(taken, 2));
    assertEquals(SLOTS - 3, queue.drainTo(taken));
    assertEquals(values, taken);
    assertTrue(queue.isEmpty());
  }

  @Test
  void threadsThatShareAQueueGetEachValueOnceAndInOrder() throws Exception {
    RingQueue<Letter> letters = sandbox.keep(ring.queue(new Letters()));
    int threads = 3;
    int each = 1000;
    List<Background<List<Letter>>> takers = new ArrayList<>();
    for (int i = 0; i < threads; i++) {
      int sender = i;
      Background.start(
          () -> {
            for (int sequence = 0; sequence < each; sequence++) {
              letters.put(new Letter(sender, sequence));
            }
            return null;
          });
      takers.add(
          Background.start(
              () -> {
                List<Letter> taken = new ArrayList<>();
                while (taken.size() < each) {
                  taken.add(letters.take());
                }
                return taken;
              }));
    }
    Set<Letter> all = new HashSet<>();
    for (Background<List<Letter>> taker : takers) {
      long[] atLeast = new long[threads];
      for (Letter letter : taker.result()) {
        assertTrue(letter.sequence() >= atLeast[letter.sender()], letter + " is out of order");
        atLeast[letter.sender()] = letter.sequence() + 1;
        all.add(letter);
      }
    }
    assertEquals(threads * each, all.size());
  }

  @Test
  void badValuesAreRefusedAndLeaveNothingBehind() {
    assertThrows(NullPointerException.class, () -> queue.offer(null));
    assertThrows(IllegalArgumentException.class, () -> queue.offer("\ud800"));
    assertThrows(MessageTooLargeException.class, () -> queue.offer("x".repeat(257)));
    assertThrows(IllegalArgumentException.class, () -> queue.drainTo(queue));
    assertThrows(UnsupportedOperationException.class, queue::peek);
    assertEquals(0, queue.size());
  }

  @Test
  void anUndecodableMessageComesInTheExceptionAndJamsNothing() throws Exception {
    byte[] notText = {(byte) 0xff, 1};
    sandbox.keep(ring.queue(Codec.bytes())).put(notText);
    queue.put("next");
    assertArrayEquals(
        notText, assertThrows(UndecodableMessageException.class, queue::take).bytes());
    assertEquals("next", queue.take());
  }

  @Test
  void aValueThatTheSinkRefusesStaysInTheRing() throws Exception {
    queue.put("kept");
    assertThrows(UnsupportedOperationException.class, () -> queue.drainTo(List.of()));
    assertEquals("kept", queue.poll());
  }

  @Test
  void aBlockedTakeHoldsUpNoOtherCallAndEndsAtClose() throws Exception {
    Background<String> taking = Background.start(queue::take).awaitAsleep();
    assertNull(queue.poll());
    queue.close();
    assertInstanceOf(EndClosedException.class, taking.failure());
    assertThrows(EndClosedException.class, () -> queue.offer("late"));
    assertThrows(EndClosedException.class, queue::size);
  }
}
