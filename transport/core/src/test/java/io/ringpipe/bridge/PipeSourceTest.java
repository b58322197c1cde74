package io.ringpipe.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Sandbox;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the bridge out takes from a pipe after another reader, seen in its backlog. */
class PipeSourceTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Pipe pipe;

  /** Sends a stream of one message and a batch of two. */
  @BeforeEach
  void send() throws InterruptedException {
    pipe = Pipe.at(sandbox.channel("p"));
    try (PipeWriter writer = pipe.writer()) {
      for (int i = 0; i < 3; i++) {
        writer.write(new byte[] {(byte) i}, i == 1);
      }
      writer.endStream();
    }
  }

  private List<String> relayAfter(int taken, long crossedUpTo) throws ReflectiveOperationException {
    try (PipeReader reader = pipe.reader()) {
      assertEquals(taken, reader.poll((buffer, offset, length) -> {}, taken));
    }
    Backlog backlog = new Backlog();
    try (PipeSource source = new PipeSource(pipe.reader(), backlog, notice -> {})) {
      source.resumeAfter(crossedUpTo);
      while (source.poll(0) > 0) {}
    }
    // The backlog hands its records only to Aeron.
    Field field = Backlog.class.getDeclaredField("bytes");
    field.setAccessible(true);
    DirectBuffer bytes = (DirectBuffer) field.get(backlog);
    List<String> records = new ArrayList<>();
    for (int at = 0; Records.kind(bytes, at) != Records.END_OF_STREAM; ) {
      records.add(
          Records.isMessage(Records.kind(bytes, at))
              ? Byte.toString(bytes.getByte(at + Records.HEADER_LENGTH))
              : "notice");
      at += Records.HEADER_LENGTH + Records.length(bytes, at);
      if (Records.kind(bytes, at) == Records.END_OF_STREAM) {
        records.add(Records.type(bytes, at) == PipeSource.PARTIAL_STREAM ? "partial" : "whole");
      }
    }
    return records;
  }

  @Test
  void aStreamReadFromItsStartEndsWhole() throws Exception {
    assertEquals(List.of("0", "1", "2", "whole"), relayAfter(0, 0));
  }

  @Test
  void aBatchThatAnotherReaderBeganCrossesWholeAndTheRestOfItsStreamIsPartial() throws Exception {
    assertEquals(List.of("notice", "1", "2", "partial"), relayAfter(2, 0));
  }

  @Test
  void aStreamWhoseStartHasCrossedEndsWhole() throws Exception {
    assertEquals(List.of("1", "2", "whole"), relayAfter(1, Chunks.FRAMES_OFFSET + 1));
  }
}
