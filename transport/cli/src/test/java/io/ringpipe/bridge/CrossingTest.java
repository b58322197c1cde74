package io.ringpipe.bridge;

import static io.ringpipe.testing.Inbox.range;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeReader.StreamState;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Variant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What crosses a link whose bridges keep running. */
class CrossingTest extends LinkFixture {
  @Test
  void marketDataCrossesByteForByte() throws Exception {
    Path input = Path.of("../../shared/data/AAPL_2012-06-21_orderbook_1.csv");
    assumeTrue(Files.exists(input), "The outside data is absent");
    assertCrosses(input);
  }

  @Test
  void generatedQuotesCrossByteForByte() throws Exception {
    SplittableRandom random = new SplittableRandom(6);
    List<String> quotes =
        IntStream.range(0, 120_000)
            .mapToObj(line -> random.nextInt(6_000_000) + "," + random.nextInt(1000) + "," + line)
            .toList();
    assertCrosses(Files.write(sandbox.scratch("in"), quotes));
  }

  private void assertCrosses(Path input) throws Exception {
    Path output = sandbox.scratch("out");
    Child out = bridgeOut("");
    Child in = bridgeIn("");
    Child send = sandbox.start(command("send near").redirectInput(input.toFile()));
    Child recv = sandbox.start(command("recv far").redirectOutput(output.toFile()));
    assertEquals(0, send.exitCode(), send.stderr());
    assertEquals(0, recv.exitCode(), recv.stderr());
    assertEquals(-1, Files.mismatch(input, output));
    terminate(out);
    terminate(in);
    assertNoFlawReported(out, in);
    assertEquals(List.of("far", "near"), filesLeft());
  }

  @Test
  void messagesOfEverySizeKeepTheirOrderTypesAndBatches() throws Exception {
    int longest = 2 << 20;
    // Every length around one datagram, and then beyond Aeron's term and the bridge's window.
    int[] lengths =
        IntStream.concat(IntStream.range(0, 1500), IntStream.of(65_536, longest, 0, 700_001, 1))
            .toArray();
    PipeWriter writer =
        sandbox.keep(Pipe.at(near).capacity(8 << 20).maxMessageSize(longest).writer());
    PipeReader reader =
        sandbox.keep(Pipe.at(far).capacity(8 << 20).maxMessageSize(longest).reader());
    Child out = bridgeOut("");
    Child in = bridgeIn("");
    Background<?> writing =
        Background.start(
            () -> {
              for (int i = 0; i < lengths.length; i++) {
                writer.type(i * 43);
                writer.write(filler(lengths[i]), i % 5 != 4);
              }
              writer.endStream();
              return null;
            });
    for (int i = 0; i < lengths.length; i++) {
      assertArrayEquals(filler(lengths[i]), next(reader), "message " + i);
      assertEquals(i * 43, reader.type());
      assertEquals(i % 5 != 4, reader.more());
      assertTrue(!reader.more() || reader.checkRead(), "A batch must appear whole");
    }
    awaitState(reader, StreamState.ENDED);
    writing.result();
    assertNoFlawReported(out, in);
  }

  private static byte[] filler(int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(length).nextBytes(bytes);
    return bytes;
  }

  private static void awaitState(PipeReader reader, StreamState state) {
    Await.until(
        "the far stream is " + state,
        () -> {
          assertEquals(0, reader.poll((buffer, offset, length) -> {}, 1));
          return reader.streamState() == state;
        });
  }

  @Test
  void aReaderThatPausesHoldsTheWriterBackAndLosesNothing() throws Exception {
    PipeWriter writer = sandbox.keep((PipeWriter) Variant.PIPE.small(near).sender());
    PipeReader reader = sandbox.keep((PipeReader) Variant.PIPE.small(far).receiver());
    Child out = bridgeOut("");
    Child in = bridgeIn("");
    send(writer, 0, 1);
    Await.until("the link is up", reader::checkRead);
    int accepted = 1;
    while (writer.send(new Letter(0, accepted).bytes(), 300, MILLISECONDS)) {
      // Every message has room in one pipe or the other. Aeron's buffers add none.
      assertTrue(++accepted <= 2 * 4096 / 32, "The writer was not held back");
    }
    int first = accepted;
    Background<?> rest =
        Background.start(
            () -> {
              send(writer, first, 2000);
              return null;
            });
    assertEquals(range(0, 2000), receiveThrough(reader, 1999));
    rest.result();
    assertNoFlawReported(out, in);
  }

  @Test
  void aWritersDeathBreaksTheFarStreamAndTheNextStreamIsWhole() throws Exception {
    PipeReader reader = sandbox.keep(Pipe.at(far).reader());
    bridgeOut("");
    bridgeIn("");
    Child doomed = Puppet.start(sandbox, Variant.PIPE, near).order("sender").order("send 0 0 3");
    List<Long> received = new ArrayList<>(receiveThrough(reader, 2));
    doomed.order("write").kill();
    awaitState(reader, StreamState.BROKEN);

    PipeWriter successor = sandbox.keep(Pipe.at(near).writer());
    send(successor, 3, 6);
    successor.endStream();
    received.addAll(receiveThrough(reader, 5));
    awaitState(reader, StreamState.ENDED);
    assertEquals(range(0, 6), received);
  }
}
