package io.ringpipe.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.Header;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Variant;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A sender that is asked to spread its frames pads them, which its receiver must never notice. */
class SpreadFramesTest extends Contract {
  private void askForSpreading(boolean spread) {
    ((OpenEnd) receiver).segment().memory().putLong(Header.SPREAD_HINT_OFFSET, spread ? 1 : 0);
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "BROADCAST", "BROADCAST_LOSSY"})
  void messagesComeInOrderWhileTheHintChanges(Variant variant) throws Exception {
    open(variant);
    Random random = new Random(23);
    Inbox inbox = new Inbox(receiver);
    int sent = 0;
    for (int round = 0; round < 2000; round++) {
      askForSpreading(random.nextInt(3) > 0);
      int length = 32 + 24 * random.nextInt(3);
      for (int left = 1 + random.nextInt(8); left > 0; left--) {
        assertTrue(sender.trySend(new Letter(0, sent++).bytes(length)));
        if (sender instanceof PipeWriter writer && random.nextInt(10) == 0) {
          writer.endStream();
        }
      }
      while (inbox.letters.size() < sent) {
        assertTrue(receiver.await(0, TimeUnit.SECONDS), "Nothing waits at message " + sent);
        receiver.poll(inbox, 1 + random.nextInt(4));
      }
    }
    assertEquals(Inbox.range(0, sent), inbox.sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "BROADCAST", "BROADCAST_LOSSY"})
  void nothingWaitsAfterTheLastMessageEvenIfItFillsItsChunk(Variant variant) throws Exception {
    open(variant);
    for (int i = 0; i < 200; i++) {
      askForSpreading(true);
      send(sender, i, i + 1);
      assertEquals(1, receiver.poll(IGNORE, 1));
      assertFalse(receiver.await(0, TimeUnit.SECONDS), "Something waits after message " + i);
    }
  }
}
