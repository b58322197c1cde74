package io.ringpipe.bridge;

import static io.ringpipe.testing.Inbox.range;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Stops a bridge while the far pipe holds the first parts of a batch, and has no room for more. */
class BatchTest extends LinkFixture {
  private static final int LENGTH = 8000;

  /** Single messages that take up most of the far pipe. */
  private static final int SINGLES = 420;

  /** The batch is far longer than what Aeron buffers, so its end is still at the bridge out. */
  private static final int TOTAL = SINGLES + 256;

  private PipeReader reader;
  private Child out;
  private Child in;

  @BeforeEach
  void stallInsideABatch() throws Exception {
    PipeWriter writer = sandbox.keep(Pipe.at(near).capacity(8 << 20).writer());
    reader = sandbox.keep(Pipe.at(far).capacity(4 << 20).maxMessageSize(LENGTH).reader());
    for (int sequence = 0; sequence < TOTAL; sequence++) {
      writer.write(
          new Letter(0, sequence).bytes(LENGTH), sequence >= SINGLES && sequence < TOTAL - 1);
    }
    writer.flush();
    out = bridgeOut("");
    in = bridgeIn("");
    String secondPart = new String(new Letter(0, SINGLES + 1).bytes(LENGTH), ISO_8859_1);
    Await.until("the far file holds two parts", () -> farFile().contains(secondPart));
  }

  /** Reads in a mapping, since closing another descriptor would drop the portable locks. */
  private String farFile() {
    try (Segment view = Opener.view(Settings.at(far))) {
      byte[] bytes = new byte[view.memory().buffer().capacity()];
      view.memory().buffer().getBytes(0, bytes);
      return new String(bytes, ISO_8859_1);
    }
  }

  @Test
  void aKilledBridgeInShowsNoPart() throws Exception {
    in.kill();
    assertNoPartIsVisible();
    bridgeIn("");
    assertBatchComesWhole();
  }

  @Test
  @Tag("long")
  void aClosedBridgeInShowsNoPart() throws Exception {
    terminate(in);
    assertNoPartIsVisible();
    bridgeIn("");
    assertBatchComesWhole();
  }

  @Test
  void aKilledBridgeOutShowsNoPart() throws Exception {
    out.kill();
    assertNoPartIsVisible();
    bridgeOut("");
    assertBatchComesWhole();
  }

  @Test
  @Tag("long")
  void aClosedBridgeOutShowsNoPart() throws Exception {
    terminate(out);
    assertNoPartIsVisible();
    bridgeOut("");
    assertBatchComesWhole();
  }

  private void assertNoPartIsVisible() throws InterruptedException {
    assertEquals(range(0, SINGLES), receiveThrough(reader, SINGLES - 1));
    assertEquals(0, reader.poll((buffer, offset, length) -> {}, 1));
  }

  private void assertBatchComesWhole() throws InterruptedException {
    long sequence;
    do {
      // A killed bridge in may not have confirmed the last single messages, which then come again.
      sequence = Letter.of(next(reader)).sequence();
    } while (sequence < SINGLES);
    List<Long> batch = new ArrayList<>(List.of(sequence));
    while (reader.more()) {
      assertTrue(reader.checkRead(), "The rest of a batch must be there with its first part");
      batch.add(Letter.of(next(reader)).sequence());
    }
    assertEquals(range(SINGLES, TOTAL), batch);
  }
}
