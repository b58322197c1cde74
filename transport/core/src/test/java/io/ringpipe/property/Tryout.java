package io.ringpipe.property;

import io.ringpipe.Channel;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.lifecycle.AfterTry;
import net.jqwik.api.lifecycle.BeforeTry;
import org.agrona.DirectBuffer;

/** What the properties share: a sandbox for each try, small sizes, and awkward payloads. */
abstract class Tryout {
  /** Where a length of 100 stands for the longest message. */
  static final int LONGEST_PERCENT = 100;

  record Sizes(int capacity, int longest) {
    <C extends Channel<C>> C of(Channel<C> channel) {
      return channel.capacity(capacity).maxMessageSize(longest);
    }
  }

  /** One call. The amount is a length, in percent of the longest, or a poll's limit less 1. */
  record Step<V>(V verb, int amount) {}

  final Sandbox sandbox = new Sandbox();
  private Random random;

  @BeforeTry
  void openSandbox() throws IOException {
    sandbox.beforeEach(null);
    random = new Random(1);
  }

  @AfterTry
  void closeSandbox() throws Exception {
    sandbox.afterEach(null);
  }

  @Provide
  Arbitrary<Sizes> sizes() {
    return Combinators.combine(
            Arbitraries.integers().between(1, 600), Arbitraries.integers().between(0, 4000))
        .as((longest, spare) -> new Sizes(Math.max(128, 2 * longest) + spare, longest));
  }

  static <V> Arbitrary<List<Step<V>>> stepsOf(Arbitrary<V> verbs) {
    return Combinators.combine(verbs, Arbitraries.integers().between(0, LONGEST_PERCENT))
        .as(Step::new)
        .list()
        .ofMaxSize(300)
        .withSizeDistribution(RandomDistribution.uniform())
        .withoutEdgeCases();
  }

  /** Returns random bytes, many of whose words would pass for a frame's header in some chunk. */
  final byte[] payload(Sizes sizes, int percent) {
    byte[] bytes = new byte[sizes.longest * percent / LONGEST_PERCENT];
    random.nextBytes(bytes);
    ByteBuffer words = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    while (words.remaining() >= Long.BYTES) {
      words.putLong((0x8000L | random.nextInt(16)) << 48 | random.nextInt(8));
    }
    return bytes;
  }

  static byte[] copy(DirectBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.getBytes(offset, bytes);
    return bytes;
  }
}
