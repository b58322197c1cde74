package io.ringpipe.bench.lane;

import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Scenario;
import java.io.IOException;
import java.util.Optional;
import org.agrona.concurrent.UnsafeBuffer;

/** The least that a round trip can cost: a word each way, both in one shared cache line. */
final class FloorLane extends Lane {
  FloorLane() {
    super(Lanes.FLOOR, false);
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    return Optional.of("it holds one word");
  }

  @Override
  public boolean routine(Scenario scenario) {
    return false;
  }

  @Override
  public Outlet sender(Link link) throws IOException {
    UnsafeBuffer word = word(link);
    return source -> {
      word.putLongRelease(0, source.stamp()); // Pairs with the acquire in poll.
      return true;
    };
  }

  @Override
  public Inlet receiver(Link link, Verifier verifier) throws IOException {
    UnsafeBuffer word = word(link);
    return new Inlet() {
      private long last;

      @Override
      public int poll(int limit) {
        long stamp = word.getLongAcquire(0);
        if (stamp == last) {
          return 0;
        }
        last = stamp;
        verifier.onStamp(stamp);
        return 1;
      }
    };
  }

  private static UnsafeBuffer word(Link link) throws IOException {
    UnsafeBuffer line = Link.map(link.path().resolveSibling("line"), 64);
    return new UnsafeBuffer(line, link.reply() ? Long.BYTES : 0, Long.BYTES);
  }
}
