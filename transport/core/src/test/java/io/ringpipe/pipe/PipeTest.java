package io.ringpipe.pipe;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.PipeReader.StreamState;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("contract")
@Timeout(120)
class PipeTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Pipe pipe;
  private PipeWriter writer;
  private PipeReader reader;

  @BeforeEach
  void open() {
    pipe = Pipe.at(sandbox.channel("p")).capacity(4096).maxMessageSize(256);
    writer = sandbox.keep(pipe.writer());
    reader = sandbox.keep(pipe.reader());
  }

  private void write(long sequence, int length, boolean incomplete) throws InterruptedException {
    writer.write(new Letter(0, sequence).bytes(length), incomplete);
  }

  private List<Long> drain() {
    return new Inbox(reader).pollUntil(0).sequences();
  }

  @Test
  void aBatchThatFitsAFreshPipeFitsAfterLoneMessages() throws Exception {
    for (int i = 0; i < 40; i++) {
      writer.send(new Letter(0, i).bytes());
      assertEquals(1, drain().size());
    }
    // 24 bytes each; a cache line each would be more than the pipe has.
    int parts = 120;
    for (int i = 0; i < parts; i++) {
      write(i, 16, i < parts - 1);
    }
    writer.flush();
    assertEquals(parts, new Inbox(reader).pollUntil(parts).sequences().size());
  }

  @Test
  void onlyFlushedCompleteMessagesAppear() throws Exception {
    write(0, 32, false);
    write(1, 32, true);
    assertFalse(reader.checkRead());
    writer.flush();
    assertEquals(List.of(0L), drain());
    write(2, 32, true);
    write(3, 32, false);
    assertEquals(List.of(), drain());
    writer.flush();
    List<Boolean> more = new ArrayList<>();
    reader.poll((buffer, offset, length) -> more.add(reader.more()), 10);
    assertEquals(List.of(true, true, false), more);
  }

  @Test
  void aSendAfterOtherSendsStillCompletesAndFlushesWhatWasWritten() throws Exception {
    for (int first = 0; first < 200; first += 4) {
      writer.send(new Letter(0, first).bytes());
      writer.send(new Letter(0, first + 1).bytes());
      write(first + 2, 32, first % 8 == 0);
      writer.send(new Letter(0, first + 3).bytes());
      assertEquals(Inbox.range(first, first + 4), drain());
    }
  }

  @Test
  void unwriteTakesBackOnlyIncompletePartsAlsoAcrossChunks() throws Exception {
    for (int round = 0; round < 30; round++) {
      write(0, 32, false);
      for (int part = 1; part <= 8; part++) {
        write(part, 200, true);
      }
      for (int part = 8; part > round % 3; part--) {
        assertTrue(writer.unwrite());
      }
      writer.send(new Letter(0, round % 3 + 1).bytes());
      assertFalse(writer.unwrite());
      assertEquals(Inbox.range(0, round % 3 + 2), drain());
    }
  }

  @Test
  void aBatchThatCanNeverFitIsDiscardedWhole() throws Exception {
    write(0, 32, false);
    assertThrows(
        MessageTooLargeException.class,
        () -> {
          while (true) {
            write(9, 256, true);
          }
        });
    writer.send(new Letter(0, 1).bytes());
    assertEquals(Inbox.range(0, 2), drain());
  }

  @Test
  void aFullPipeFlushesSoThatItsReaderCanMakeRoom() {
    UnsafeBuffer letter = new UnsafeBuffer(new Letter(0, 0).bytes());
    int count = 0;
    while (writer.tryWrite(letter, 0, 32, false)) {
      count++;
    }
    assertEquals(count, drain().size());
  }

  @Test
  void flushTellsWhetherTheReaderWasAsleep() throws Exception {
    assumeFalse(Os.PORTABLE, "A portable reader polls");
    write(0, 32, false);
    assertFalse(writer.flush());
    drain();
    Background<byte[]> receiving = Background.start(reader::receive).awaitAsleep();
    write(1, 32, false);
    assertTrue(writer.flush());
    assertEquals(1, Letter.of(receiving.result()).sequence());
  }

  @Test
  void probeLeavesTheMessage() throws Exception {
    assertFalse(reader.probe((buffer, offset, length) -> true));
    for (int i = 0; i < 40; i++) {
      Letter letter = new Letter(0, i);
      writer.send(letter.bytes(100));
      assertTrue(
          reader.probe(
              (buffer, offset, length) -> Letter.of(buffer, offset, length).equals(letter)));
      assertFalse(reader.probe((buffer, offset, length) -> false));
      assertEquals(letter, Letter.of(reader.receive()));
      assertFalse(reader.redelivered());
    }
  }

  @Test
  void anEndOfStreamMarkEndsOneStreamAndNotThePipe() throws Exception {
    for (int stream = 0; stream < 100; stream++) {
      writer.send(new Letter(0, stream).bytes(16 + stream));
      writer.endStream();
      writer.endStream();
      assertEquals(1, reader.receive((buffer, offset, length) -> {}, 10));
      assertEquals(StreamState.OPEN, reader.streamState());
      assertNull(reader.receive());
      assertEquals(StreamState.ENDED, reader.streamState());
      assertNull(reader.receive());
      assertFalse(reader.await(0, SECONDS));
    }
    write(0, 32, true);
    assertThrows(IllegalStateException.class, writer::endStream);
    writer.abortStream();
    assertEquals(List.of(), drain());
    assertEquals(StreamState.BROKEN, reader.streamState());
  }

  @Test
  void aDeadWritersUnflushedFramesVanishAndItsStreamIsBroken() throws Exception {
    writer.close();
    Puppet.start(sandbox, Variant.PIPE, pipe.path())
        .order("sender")
        .order("send 0 0 1")
        .order("write")
        .kill();
    assertEquals(StreamState.OPEN, reader.streamState());
    assertEquals(List.of(0L), drain());
    assertEquals(StreamState.BROKEN, reader.streamState());

    // With the successor's mark before it, this ends just where the dead writer left a header.
    sandbox.keep(pipe.writer()).send(new Letter(0, 1).bytes(24));
    assertEquals(1, Letter.of(reader.receive(0, SECONDS)).sequence());
    assertEquals(List.of(), drain());
    assertEquals(StreamState.OPEN, reader.streamState());
  }

  @Test
  void aSecondReaderIsRefusedByName() {
    String message = assertThrows(SeatUnavailableException.class, pipe::reader).getMessage();
    assertTrue(
        message.contains("live reader") && message.contains("PID " + ProcessHandle.current().pid()),
        message);
  }

  @Test
  void itGrowsOnDemandAndReusesTheChunkDrainedLast() throws Exception {
    for (int i = 0; i < 200; i++) {
      writer.send(new byte[200]);
      assertNotNull(reader.receive());
    }
    assertEquals(2, reservedChunks(pipe));
    while (writer.trySend(new byte[200])) {}
    assertEquals(8, reservedChunks(pipe));

    Pipe whole =
        Pipe.at(sandbox.channel("whole")).capacity(4096).maxMessageSize(256).preallocate(true);
    whole.create();
    assertEquals(8, reservedChunks(whole));
  }

  private static int reservedChunks(Pipe pipe) {
    try (Segment view = Opener.view(Settings.at(pipe.path()))) {
      return view.file().layout(PipeLayout.FORMAT).reservedChunks(view);
    }
  }

  @Test
  void aNewWriterFindsTheFreeChunksAmongTheLiveOnes() {
    Random random = new Random(3);
    Inbox inbox = new Inbox(reader);
    int sent = 0;
    for (int round = 0; round < 200; round++) {
      writer.close();
      writer = sandbox.keep(pipe.writer());
      for (int i = random.nextInt(30);
          i > 0 && writer.trySend(new Letter(0, sent).bytes(16 + random.nextInt(240)));
          i--) {
        sent++;
      }
      reader.poll(inbox, random.nextInt(30));
    }
    assertEquals(Inbox.range(0, sent), inbox.pollUntil(sent).sequences());
  }

  @Test
  void theLongestMessageFitsAndPositionsPassFourGibibytes() throws Exception {
    Pipe large = Pipe.at(sandbox.channel("large")).maxMessageSize(Channel.MAX_MESSAGE_SIZE);
    assumeTrue(
        Files.getFileStore(sandbox.folder()).getUsableSpace() > 1L << 30,
        "It needs 1 GiB of shared memory");
    int length = Channel.MAX_MESSAGE_SIZE;
    for (long i = 0; i < 18; i++) {
      long stamp = i;
      try (PipeWriter out = large.writer();
          PipeReader in = large.reader();
          Claim claim = out.claim(length)) {
        claim.buffer().putLong(0, stamp);
        claim.buffer().putLong(length - 8, ~stamp);
        claim.commit();
        assertEquals(
            1,
            in.poll(
                (buffer, offset, found) ->
                    assertEquals(
                        List.of(length, stamp, ~stamp),
                        List.of(found, buffer.getLong(offset), buffer.getLong(offset + found - 8))),
                9));
      }
    }
  }
}
