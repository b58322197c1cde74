package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A view holds nothing, so traffic may reuse what it is reading between any two of its loads. */
class OvertakenViewTest {
  private static final int BACKLOG = 3;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Sender sender;
  private Receiver receiver;
  private long sent;
  private int loadsLeft;

  private void pass(int count) {
    for (int i = 0; i < count; i++) {
      assertTrue(sender.trySend(new byte[32]));
      if (++sent > BACKLOG) {
        assertTrue(receiver.poll((buffer, offset, length) -> {}, 1) > 0);
      }
    }
  }

  private Environment overtakenBy(int count) {
    return new Environment(
        Environment.SYSTEM.clock(),
        mapping ->
            new Memory(mapping) {
              @Override
              public long getLongAcquire(int offset) {
                if (loadsLeft-- == 0) {
                  pass(count);
                }
                return super.getLongAcquire(offset);
              }
            });
  }

  @ParameterizedTest
  @EnumSource
  void theTotalIsNeverStaleAndWhatPassedThroughIsNotDepth(Variant variant) {
    Path path = sandbox.channel("c");
    receiver = sandbox.keep(variant.small(path).receiver());
    sender = sandbox.keep(variant.small(path).sender());
    pass(20);
    for (int burst : new int[] {7, 41, 97, 307}) {
      Settings overtaken = Settings.at(path).withEnvironment(overtakenBy(burst));
      // Until the view makes fewer loads than that, and so is not overtaken.
      loadsLeft = -1;
      for (int load = 0; loadsLeft < 0; load++) {
        long before = sent;
        loadsLeft = load;
        Measurement status;
        try (Segment view = Opener.view(overtaken)) {
          status = Kinds.layoutOf(view).measure(view);
        }
        String story = "From " + before + " to " + sent + " at load " + load + ": " + status;
        assertTrue(before <= status.sent() && status.sent() <= sent, story);
        assertTrue(status.depth() <= BACKLOG, story);
      }
    }
  }
}
