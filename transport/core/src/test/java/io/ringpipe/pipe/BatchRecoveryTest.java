package io.ringpipe.pipe;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.testing.Child;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A batch comes whole, or again whole and flagged, whatever becomes of its reader. */
@Tag("contract")
@Timeout(120)
class BatchRecoveryTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Pipe pipe;
  private PipeWriter writer;

  /** Sends message 0, a batch of 1 to 4 that spans chunks, and message 5. */
  @BeforeEach
  void send() throws InterruptedException {
    pipe = Pipe.at(sandbox.channel("p")).capacity(4096).maxMessageSize(256);
    writer = sandbox.keep(pipe.writer());
    for (int i = 0; i <= 5; i++) {
      writer.write(new Letter(0, i).bytes(200), i >= 1 && i < 4);
    }
    writer.flush();
  }

  private void assertSuccessorGetsTheBatchAgain() {
    Inbox inbox = new Inbox(sandbox.keep(pipe.reader())).pollUntil(1);
    assertEquals(Inbox.range(1, 6), inbox.sequences());
    assertEquals(Inbox.range(1, 5), inbox.flagged);
  }

  @Test
  void afterAReaderIsKilledInsideAHandler() throws Exception {
    Puppet.start(sandbox, Variant.PIPE, pipe.path()).order("receiver").order("hang 3").kill();
    assertSuccessorGetsTheBatchAgain();
  }

  @Test
  void afterAReaderIsKilledBetweenHandlers() throws Exception {
    Child reader = Puppet.start(sandbox, Variant.PIPE, pipe.path()).order("receiver");
    for (int i = 0; i <= 1; i++) {
      assertEquals(new Letter(0, i).toString(), reader.ask("receive"));
    }
    reader.kill();
    assertSuccessorGetsTheBatchAgain();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void afterAReaderClosesMidway(int parts) {
    try (PipeReader reader = pipe.reader()) {
      assertEquals(1 + parts, reader.poll((buffer, offset, length) -> {}, 1 + parts));
    }
    assertSuccessorGetsTheBatchAgain();
  }

  private static void throwAtPartThree(PipeReader reader) {
    assertThrows(
        IllegalStateException.class,
        () ->
            reader.poll(
                (buffer, offset, length) -> {
                  if (Letter.of(buffer, offset, length).sequence() == 3) {
                    throw new IllegalStateException();
                  }
                },
                10));
  }

  @Test
  void afterAHandlerThrowsAndItsReaderCloses() {
    try (PipeReader reader = pipe.reader()) {
      throwAtPartThree(reader);
    }
    assertSuccessorGetsTheBatchAgain();
  }

  @Test
  void aReaderWhoseHandlerThrewGoesOnAtThatPart() {
    PipeReader reader = sandbox.keep(pipe.reader());
    throwAtPartThree(reader);
    Inbox inbox = new Inbox(reader).pollUntil(1);
    assertEquals(Inbox.range(3, 6), inbox.sequences());
    assertEquals(List.of(3L), inbox.flagged);
  }

  @Test
  void theWriterReusesNoChunkOfAnUnfinishedBatch() {
    try (PipeReader reader = pipe.reader()) {
      assertEquals(4, reader.poll((buffer, offset, length) -> {}, 4));
      for (int i = 6; writer.trySend(new Letter(0, i).bytes(200)); i++) {}
    }
    List<Long> sequences = new Inbox(sandbox.keep(pipe.reader())).pollUntil(1).sequences();
    assertEquals(Inbox.range(1, 1 + sequences.size()), sequences);
  }
}
