package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.end.StreamReceiver;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A far stream ends whole only if the near one did, and all of it crossed once. */
class WholeStreamTest extends LinkFixture {
  private static boolean endsWhole(PipeReader reader) throws InterruptedException {
    assertNull(reader.receive(Await.DEADLINE_SECONDS, SECONDS));
    assertEquals(PipeReader.StreamState.ENDED, reader.streamState());
    return ((StreamReceiver) reader).endedWholeStream();
  }

  @Test
  void aStreamOutlastsARestartOfTheBridgeInButNotOfItsWriter() throws Exception {
    PipeReader reader = sandbox.keep(Pipe.at(far).reader());
    bridgeOut("");
    Child in = bridgeIn("");
    try (PipeWriter writer = Pipe.at(near).writer()) {
      send(writer, 0, 1);
      receiveThrough(reader, 0);
      terminate(in);
      bridgeIn("");
      send(writer, 1, 2);
      writer.endStream();
      send(writer, 2, 3);
    }
    try (PipeWriter writer = Pipe.at(near).writer()) {
      writer.endStream();
    }
    assertEquals(List.of(1L), receiveThrough(reader, 1));
    assertTrue(endsWhole(reader));
    assertEquals(List.of(2L), receiveThrough(reader, 2));
    assertFalse(endsWhole(reader));
  }
}
