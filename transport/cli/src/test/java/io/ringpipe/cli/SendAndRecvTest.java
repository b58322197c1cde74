package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Variant;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SendAndRecvTest extends CommandFixture {
  private static final Path DATA = Path.of("../../shared/data");

  private Child send(Path input, String options) throws IOException {
    return sandbox.start(command("send c " + options).redirectInput(input.toFile()));
  }

  private Child recv(String options) throws IOException {
    return sandbox.start(
        command("recv c " + options).redirectOutput(sandbox.scratch("out").toFile()));
  }

  private Path file(String text) throws IOException {
    return Files.writeString(sandbox.scratch("in"), text);
  }

  private String output() throws IOException {
    return Files.readString(sandbox.scratch("out"));
  }

  private byte[] pass(Path input, String options, boolean senderFirst) throws Exception {
    Child first = senderFirst ? send(input, options) : recv(options);
    Await.until("the pipe exists", () -> Files.exists(sandbox.channel("c")));
    assertExit(0, senderFirst ? recv(options) : send(input, options));
    assertExit(0, first);
    return Files.readAllBytes(sandbox.scratch("out"));
  }

  @ParameterizedTest
  @CsvSource({
    "AAPL_2012-06-21_orderbook_1.csv, --framing line, true",
    "AAPL_2012-06-21_orderbook_1.csv, --capacity 4k, false",
    "ex20101224.TEST_ITCH_50, --framing raw, false",
    "ex20101224.TEST_ITCH_50, --framing raw --capacity 4k, true"
  })
  void marketDataCrossesByteForByte(String name, String options, boolean senderFirst)
      throws Exception {
    Path input = DATA.resolve(name);
    assumeTrue(Files.exists(input), "The outside data is absent");
    assertArrayEquals(Files.readAllBytes(input), pass(input, options, senderFirst));
  }

  @Test
  void textAsPeopleSaveItIsNeverDecodedAndOnlyItsLastLineIsCompleted() throws Exception {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    for (String charset : List.of("UTF-8", "UTF-16BE", "windows-1252", "UTF-16LE")) {
      text.write(
          "\ufeffprice;caf\u00e9\r\n\r\n\n1,5;\u20ac\r\n"
              .repeat(200)
              .getBytes(Charset.forName(charset)));
    }
    Path input = Files.write(sandbox.scratch("in"), text.toByteArray());
    text.write('\n');
    assertArrayEquals(text.toByteArray(), pass(input, "--capacity 1k", true));
  }

  @Test
  void sendWarnsOfTextWhoseLinesDoNotEndInAnLfByte() throws Exception {
    Path wide = Files.writeString(sandbox.scratch("wide"), "\ufeffa\r\nb\r\n", UTF_16LE);
    assertExit(0, send(wide, "--kind ring"), "UTF-16", "--framing raw");
    assertExit(0, send(file("a\rb\r"), "--kind ring"), "CR inside");
  }

  @Test
  void lengthPrefixedMessagesCrossWhole() throws Exception {
    ByteBuffer framed = ByteBuffer.allocate(100_000);
    for (int length = 0; length < 300; length++) {
      framed.putInt(length).put("\n".repeat(length).getBytes(UTF_8));
    }
    byte[] input = Arrays.copyOf(framed.array(), framed.position());
    assertArrayEquals(
        input,
        pass(Files.write(sandbox.scratch("in"), input), "--framing len32 --capacity 2k", false));
  }

  @Test
  void aLineOverTheLimitFailsBothSides() throws Exception {
    assertExit(
        1,
        send(file("ok\n" + "x".repeat(11) + "\nmore\n"), "--max-message 10"),
        "Line 2",
        "--max-message");
    assertExit(1, recv("--framing line"), "cut short after 1 ");
    assertEquals("ok\n", output());
  }

  @Test
  void recvDrainsAndFailsWhenTheWriterDiesAndTheNextOneStartsClean() throws Exception {
    Puppet.start(sandbox, Variant.PIPE, sandbox.channel("c"))
        .order("sender")
        .order("send 0 0 3")
        .kill();
    assertExit(1, recv("--framing raw"), "cut short after 3 ");
    assertEquals(3 * 32, Files.size(sandbox.scratch("out")));
    assertEquals("next\n", new String(pass(file("next\n"), "--kind pipe", true), UTF_8));
  }

  @Test
  void recvConsumesNothingBeyondItsCountNorWhatItCouldNotWrite() throws Exception {
    assertExit(0, send(file("1\n2\n3\n4\n"), "--kind ring"));
    assertExit(
        1, sandbox.start(command("recv c").redirectOutput(new File("/dev/full"))), "not consumed");
    assertExit(0, recv("--count 1"));
    assertEquals("1\n", output());
    assertExit(1, recv("--count 4 --timeout 50ms"), "3 of 4");
    assertEquals("2\n3\n4\n", output());
  }

  @Test
  void recvFailsOnTheRestOfAStreamAndOnOneLeftOpenBeforeASend() throws Exception {
    try (PipeWriter writer = Pipe.at(sandbox.channel("c")).writer();
        PipeReader reader = Pipe.at(sandbox.channel("c")).reader()) {
      writer.send("taken".getBytes(UTF_8));
      writer.send("rest".getBytes(UTF_8));
      writer.endStream();
      writer.send("half".getBytes(UTF_8));
      reader.receive();
    }
    assertExit(0, send(file("whole\n"), "--kind pipe"));
    assertExit(1, recv("--kind pipe"), "not one whole stream");
    assertEquals("rest\n", output());
    assertExit(1, recv("--kind pipe"), "cut short after 1 ");
    assertEquals("half\n", output());
    assertExit(0, recv("--kind pipe"));
    assertEquals("whole\n", output());
  }

  @Test
  void aWaitingRecvNoticesItsWritersDeath() throws Exception {
    Child writer =
        Puppet.start(sandbox, Variant.PIPE, sandbox.channel("c"))
            .order("sender")
            .order("send 0 0 1");
    Child reader = recv("--framing raw");
    Await.until("the message is out", () -> sandbox.scratch("out").toFile().length() == 32);
    writer.kill();
    assertExit(1, reader, "cut short after 1 ");
  }

  @Test
  void aCountThatEndsInsideABatchLeavesItWholeAndSaysSo() throws Exception {
    try (PipeWriter writer = Pipe.at(sandbox.channel("c")).writer()) {
      writer.write("head".getBytes(UTF_8), true);
      writer.write("tail".getBytes(UTF_8), false);
      writer.endStream();
    }
    assertExit(0, recv("--count 1"), "inside a batch");
    assertExit(0, recv("--kind pipe"));
    assertEquals("head\ntail\n", output());
  }

  @Test
  void followGoesOnToTheNextStream() throws Exception {
    try (PipeWriter writer = Pipe.at(sandbox.channel("c")).writer()) {
      for (String text : List.of("a", "b")) {
        writer.send(text.getBytes(UTF_8));
        writer.endStream();
      }
    }
    assertExit(0, recv("--follow --timeout 50ms"));
    assertEquals("a\nb\n", output());
  }

  @Test
  void aLossyRecvReportsItsLosses() throws Exception {
    Publisher publisher =
        sandbox.keep(
            Broadcast.at(sandbox.channel("c")).capacity(1024).maxMessageSize(16).publisher());
    Child lossy = sandbox.start(command("recv c --lossy"));
    assertTrue(publisher.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS));
    lossy.stop();
    for (int i = 1; i <= 500; i++) {
      publisher.send(Integer.toString(i).getBytes(UTF_8));
    }
    lossy.resume();
    int first = Integer.parseInt(lossy.readLine());
    assertEquals(
        "ringpipe recv: lost " + (first - 1) + " messages before message " + first,
        lossy.stderr().strip());
  }

  @Test
  void usageErrorsExitWithTwoAndFailuresWithOne() throws Exception {
    assertExit(2, sandbox.start(command("create c --capacity 2g")), "--capacity is 2147483648");
    assertExit(2, recv("--lossy"), "--kind broadcast");
    assertExit(0, sandbox.start(command("create c --kind ring --max-message 2k")));
    assertExit(
        1, sandbox.start(command("create c --max-message 1k")), "--max-message 2048, but 1024");
  }
}
