package io.ringpipe.pipe;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.end.StreamSender;
import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("contract")
@Timeout(120)
class PipeStreamTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Pipe pipe;
  private InputStream in;

  @BeforeEach
  void open() {
    pipe = Pipe.at(sandbox.channel("p")).capacity(4096).maxMessageSize(256);
    in = sandbox.keep(pipe.inputStream());
  }

  private void writeWholeStream(int... bytes) throws IOException {
    try (OutputStream out = pipe.outputStream()) {
      for (int value : bytes) {
        out.write(value);
      }
    }
  }

  private void assertCutShort() {
    for (int reads = 0; reads < 2; reads++) {
      assertTrue(assertThrows(IOException.class, in::read).getMessage().contains("cut short"));
    }
  }

  @Test
  void bytesCrossInPiecesOfAnySize() throws Exception {
    byte[] data = new byte[100_000];
    new Random(1).nextBytes(data);
    Background<?> writing =
        Background.start(
            () -> {
              Random sizes = new Random(2);
              try (OutputStream out = pipe.outputStream()) {
                for (int at = 0, part; at < data.length; at += part) {
                  part = Math.min(sizes.nextInt(6000), data.length - at);
                  out.write(data, at, part);
                }
              }
              return null;
            });
    ByteArrayOutputStream copy = new ByteArrayOutputStream();
    Random sizes = new Random(3);
    byte[] piece = new byte[400];
    for (int count; (count = in.read(piece, 3, sizes.nextInt(397))) >= 0; ) {
      copy.write(piece, 3, count);
    }
    writing.result();
    assertArrayEquals(data, copy.toByteArray());
  }

  @Test
  void eachInputStreamReadsOneStreamAndStaysAtItsEnd() throws Exception {
    writeWholeStream(255, 0);
    writeWholeStream();
    writeWholeStream(7);
    assertEquals(1, in.available());
    assertEquals(255, in.read());
    assertEquals(0, in.read());
    assertEquals(0, in.available());
    assertEquals(-1, in.read());
    assertEquals(-1, in.read());
    in.close();
    for (byte[] expected : new byte[][] {{}, {7}}) {
      try (InputStream next = pipe.inputStream()) {
        assertArrayEquals(expected, next.readAllBytes());
      }
    }
  }

  @Test
  void anAbortedStreamIsNeverJoinedToTheNext() throws Exception {
    try (PipeOutputStream out = pipe.outputStream()) {
      out.write(1);
      out.abort();
      assertThrows(IOException.class, () -> out.write(2));
    }
    writeWholeStream(3);
    assertEquals(1, in.read());
    assertCutShort();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aKilledWriterBreaksTheStreamAfterItsLastByte(boolean hasSuccessor) throws Exception {
    Child writer = Puppet.start(sandbox, Variant.PIPE, pipe.path());
    writer.order("sender").order("send 0 0 1").kill();
    if (hasSuccessor) {
      writeWholeStream(3);
    }
    assertEquals(new Letter(0, 0), Letter.of(in.readNBytes(32)));
    assertCutShort();
  }

  @Test
  void aWriterThatLeavesWithoutAMarkBreaksTheStream() throws Exception {
    try (PipeWriter writer = pipe.writer()) {
      writer.send(new byte[0]);
      writer.send(new byte[] {1});
    }
    assertEquals(1, in.read());
    assertCutShort();
  }

  private InterruptedIOException interruptAWriteOnTheFullPipe() {
    Background<?> writing =
        Background.start(
                () -> {
                  try (OutputStream out = pipe.outputStream()) {
                    out.write(new byte[100_000]);
                  }
                  return null;
                })
            .awaitAsleep();
    writing.thread().interrupt();
    return assertInstanceOf(InterruptedIOException.class, writing.failure());
  }

  @Test
  void aWriteInterruptedOnAFullPipeBreaksTheStreamThoughItIsClosed() throws Exception {
    interruptAWriteOnTheFullPipe();
    Background<?> successor =
        Background.start(
            () -> {
              writeWholeStream();
              return null;
            });
    assertThrows(IOException.class, in::readAllBytes);
    successor.result();
  }

  private void assertNotWhole() {
    for (int reads = 0; reads < 2; reads++) {
      String message = assertThrows(IOException.class, in::readAllBytes).getMessage();
      assertTrue(message.contains("not one whole stream"), message);
    }
  }

  private void reopen() throws IOException {
    in.close();
    in = sandbox.keep(pipe.inputStream());
  }

  private void sendRaw(int value, boolean ends) throws InterruptedException {
    try (PipeWriter writer = pipe.writer()) {
      writer.send(new byte[] {(byte) value});
      if (ends) {
        writer.endStream();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void theRestOfAKilledReadersStreamHasNoCleanEnd(int taken) throws Exception {
    in.close();
    try (OutputStream out = pipe.outputStream()) {
      out.write(new Letter(0, 0).bytes());
      out.write(new Letter(0, 1).bytes());
    }
    writeWholeStream(3);
    Child reader = Puppet.start(sandbox, Variant.PIPE, pipe.path()).order("receiver");
    for (int i = 0; i < taken; i++) {
      assertEquals(new Letter(0, i).toString(), reader.ask("receive"));
    }
    reader.kill();
    reopen();
    assertNotWhole();
    reopen();
    assertArrayEquals(new byte[] {3}, in.readAllBytes());
  }

  @Test
  void streamsThatTwoWritersSentHaveNoCleanEndHoweverManyWait() throws Exception {
    // More than one chunk has notes for.
    for (int i = 0; i < 10; i++) {
      sendRaw(1, false);
      sendRaw(2, true);
      sendRaw(i, true);
    }
    for (int i = 0; i < 10; i++) {
      assertNotWhole();
      reopen();
      assertArrayEquals(new byte[] {(byte) i}, in.readAllBytes());
      reopen();
    }
  }

  @Test
  void anOutputStreamIsNotJoinedToAStreamThatWasLeftOpen() throws Exception {
    sendRaw(1, false);
    writeWholeStream(2);
    assertEquals(1, in.read());
    assertCutShort();
    reopen();
    assertArrayEquals(new byte[] {2}, in.readAllBytes());
  }

  @Test
  void aNoteForAMarkThatWasNeverCommittedSpoilsNoLaterStream() throws Exception {
    long markAfterOneByte = Chunks.FRAMES_OFFSET + 2 * Frame.HEADER_LENGTH;
    try (PipeWriter dying = pipe.writer()) {
      Segment segment = ((OpenEnd) dying).segment();
      new StreamNotes(segment, segment.file().layout(PipeLayout.FORMAT))
          .noteEnd(markAfterOneByte, StreamNotes.INCOMPLETE);
    }
    writeWholeStream(3);
    assertArrayEquals(new byte[] {3}, in.readAllBytes());
  }

  @Test
  void aRetryIsWholeForAReaderThatStartsWithIt() throws Exception {
    sendRaw(1, false);
    assertEquals(1, in.read());
    assertCutShort();
    sendRaw(2, true);
    reopen();
    assertArrayEquals(new byte[] {2}, in.readAllBytes());
  }

  @Test
  void aRelayThatResumesAStreamEndsItWholeUnlessItLacksMessages() throws Exception {
    for (boolean partial : new boolean[] {false, true}) {
      sendRaw(1, false);
      try (PipeWriter writer = pipe.writer()) {
        ((StreamSender) writer).resumeStream();
        writer.send(new byte[] {2});
        if (partial) {
          ((StreamSender) writer).flagStreamAsPartial();
        }
        writer.endStream();
      }
    }
    assertArrayEquals(new byte[] {1, 2}, in.readAllBytes());
    reopen();
    assertNotWhole();
  }

  @Test
  void anInterruptedWriteTellsHowManyBytesWent() throws Exception {
    int sent = interruptAWriteOnTheFullPipe().bytesTransferred;
    assertTrue(sent > 0);
    assertEquals(sent, in.readNBytes(sent).length);
    assertCutShort();
  }

  @Test
  void aBlockedReadAnswersAnInterruptAndAClose() throws Exception {
    Background<Integer> interrupted = Background.start(() -> in.read()).awaitAsleep();
    interrupted.thread().interrupt();
    assertInstanceOf(InterruptedIOException.class, interrupted.failure());
    sandbox.keep(pipe.outputStream()).write(9);
    assertEquals(9, in.read());
    Background<Integer> closed = Background.start(() -> in.read()).awaitAsleep();
    in.close();
    assertInstanceOf(IOException.class, closed.failure());
  }
}
