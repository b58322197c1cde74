package io.ringpipe.property;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.testing.Variant;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.BooleanSupplier;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tag;
import net.jqwik.api.Tuple;
import org.agrona.DirectBuffer;

/** Every channel, of any size and at any offset from a wrap, behaves as a queue of byte arrays. */
@Tag("contract")
class ChannelPropertyTest extends Tryout {
  enum Verb {
    SEND,
    SEND_BUFFER,
    COMMIT_SHORTER,
    ABORT,
    POLL,
    REOPEN_SENDER,
    REOPEN_RECEIVER
  }

  private final Deque<byte[]> unread = new ArrayDeque<>();
  private Variant variant;
  private Sender sender;
  private Receiver receiver;

  @Provide
  Arbitrary<List<Step<Verb>>> steps() {
    Arbitrary<Verb> verbs =
        Arbitraries.frequency(
            Tuple.of(30, Verb.SEND),
            Tuple.of(10, Verb.SEND_BUFFER),
            Tuple.of(10, Verb.COMMIT_SHORTER),
            Tuple.of(6, Verb.ABORT),
            Tuple.of(8, Verb.POLL),
            Tuple.of(1, Verb.REOPEN_SENDER),
            Tuple.of(1, Verb.REOPEN_RECEIVER));
    return stepsOf(verbs);
  }

  @Property(tries = 150, seed = "1")
  void deliversExactlyWhatWasCommitted(
      @ForAll Variant variant,
      @ForAll("sizes") Sizes sizes,
      @ForAll("steps") List<Step<Verb>> steps) {
    Channel<?> channel = open(variant, sizes);
    for (Step<Verb> step : steps) {
      byte[] message = payload(sizes, step.amount());
      switch (step.verb()) {
        case SEND -> offer(message, () -> sender.trySend(message));
        case SEND_BUFFER -> offer(message, () -> sender.trySend(ByteBuffer.wrap(message)));
        case COMMIT_SHORTER -> commitShorter(sizes, message.length);
        case ABORT -> withRoom(() -> claim(message, -1));
        case POLL -> poll(1 + step.amount() / 10);
        case REOPEN_SENDER -> {
          sender.close();
          sender = sandbox.keep(channel.sender());
        }
        case REOPEN_RECEIVER -> {
          if (variant.isBroadcast()) {
            unread.clear();
          }
          receiver.close();
          receiver = sandbox.keep(channel.receiver());
        }
      }
    }
    drain();
  }

  @Property(tries = 100, seed = "1")
  void takesTheLongestMessageAndNoLonger(@ForAll Variant variant, @ForAll("sizes") Sizes sizes) {
    open(variant, sizes);
    byte[] tooLong = new byte[sizes.longest() + 1];
    assertThrows(MessageTooLargeException.class, () -> sender.trySend(tooLong));
    byte[] longest = payload(sizes, LONGEST_PERCENT);
    assertTrue(sender.trySend(longest));
    unread.add(longest);
    drain();
  }

  private Channel<?> open(Variant variant, Sizes sizes) {
    this.variant = variant;
    unread.clear();
    Channel<?> channel = sizes.of(variant.at(sandbox.channel("c")));
    receiver = sandbox.keep(channel.receiver());
    sender = sandbox.keep(channel.sender());
    return channel;
  }

  private void commitShorter(Sizes sizes, int length) {
    byte[] claimed = payload(sizes, LONGEST_PERCENT);
    offer(Arrays.copyOf(claimed, length), () -> claim(claimed, length));
  }

  /** Fills a claim, and commits so many of its bytes, or aborts it if that is negative. */
  private boolean claim(byte[] bytes, int committed) {
    try (Claim claim = sender.tryClaim(bytes.length)) {
      if (claim != null) {
        assertEquals(bytes.length, claim.buffer().capacity());
        claim.buffer().putBytes(0, bytes);
        if (committed >= 0) {
          claim.commit(committed);
        }
      }
      return claim != null;
    }
  }

  private void offer(byte[] message, BooleanSupplier send) {
    withRoom(send);
    unread.add(message);
  }

  private void withRoom(BooleanSupplier attempt) {
    if (!attempt.getAsBoolean()) {
      assertFalse(isLossy(), "A lossy subscriber held the publisher back");
      drain();
      assertTrue(attempt.getAsBoolean(), "An empty channel refused a legal message");
    }
  }

  private boolean isLossy() {
    return variant == Variant.BROADCAST_LOSSY;
  }

  private void poll(int limit) {
    int due = Math.min(limit, unread.size());
    int count = receiver.poll(this::check, limit);
    assertTrue(isLossy() ? count <= due : count == due, count + " came, of " + due);
  }

  private void drain() {
    poll(Integer.MAX_VALUE);
    if (isLossy()) {
      // A loss is told with the next message, and aborted claims may have overwritten the last.
      assertTrue(sender.trySend(new byte[0]));
      unread.add(new byte[0]);
      poll(Integer.MAX_VALUE);
    }
    assertEquals(0, unread.size());
  }

  private void check(DirectBuffer buffer, int offset, int length) {
    for (long lost = isLossy() ? ((Subscriber) receiver).lostBefore() : 0; lost > 0; lost--) {
      unread.remove();
    }
    assertArrayEquals(unread.remove(), copy(buffer, offset, length));
    assertEquals(0, (buffer.addressOffset() + offset) % Long.BYTES);
    assertFalse(receiver.redelivered());
  }
}
