package io.ringpipe.examples.marketdata;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.interop.NativeBuild;
import io.ringpipe.interop.Tools;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.zip.CRC32;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The C++ feed serves the Java subscribers as the Java feed does. */
class NativeFeedTest {
  private static final Path SAMPLE = Path.of("../../../shared/data/ex20101224.TEST_ITCH_50");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @BeforeAll
  static void requireTools() throws InterruptedException {
    Tools.requireCompilers("the C++ feed");
  }

  private Child feed(Path file, int subscribers) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(
            NativeBuild.program("itch_feed").toString(), "itch", file.toString(), "" + subscribers);
    builder.environment().put("RINGPIPE_DIR", sandbox.folder().toString());
    return sandbox.start(builder);
  }

  private static List<String> output(Child child) throws Exception {
    List<String> lines = child.remainingLines();
    assertEquals(0, child.exitCode(), child.stderr());
    return lines;
  }

  /** Makes messages of every type, with random fields, about a few symbols. */
  private Path randomFile(int count) throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(file);
    for (int made = 0; made < count; ) {
      int type = random.nextInt(128);
      byte[] message = new byte[Itch.lengthOf(type)];
      if (message.length > 0) {
        random.nextBytes(message);
        message[0] = (byte) type;
        message[Itch.LOCATE_OFFSET] &= (byte) 0x81;
        message[Itch.LOCATE_OFFSET + 1] &= (byte) 0x81;
        if (type == Itch.PRICED_EXECUTION && random.nextBoolean()) {
          message[Itch.EXECUTION_PRINTABLE_OFFSET] = 'Y';
        }
        out.writeShort(made++ % 2 * message.length);
        out.write(message);
      }
    }
    return Files.write(sandbox.scratch("itch"), file.toByteArray());
  }

  private void publish(Path file) throws Exception {
    Ledger expected = new Ledger();
    CRC32 crc = new CRC32();
    long count = 0;
    try (ItchReader reader = ItchReader.open(file)) {
      byte[] message = new byte[Itch.MAX_LENGTH];
      for (int length = reader.next(message); length > 0; length = reader.next(message)) {
        expected.apply(++count, new UnsafeBuffer(message), 0);
        crc.update(message, 0, length);
      }
    }
    Child feed = feed(file, 2);
    Child lossless = sandbox.start(SubscribeCommand.class, "itch");
    Child lossy = sandbox.start(SubscribeCommand.class, "itch", "--slow");

    assertEquals(List.of("The feed sent " + count + " messages."), output(feed));
    List<String> whole = output(lossless);
    List<String> recovered = output(lossy);
    assertEquals(
        "lossless received %d messages with CRC-32 %08x, and missed 0."
            .formatted(count, crc.getValue()),
        whole.get(0));
    assertEquals(whole.subList(1, whole.size()), recovered.subList(1, recovered.size()));
    Ledger posted = new Ledger();
    try (BoardReader board = Board.at(sandbox.channel("itch-board")).reader()) {
      board.pollChanges(posted::restore, removed -> {});
      assertEquals(count, board.watermark());
    }
    assertFalse(expected.tickers().isEmpty());
    assertEquals(expected.tickers(), posted.tickers());
  }

  @Test
  void subscribersAndTheBoardAgreeWithTheFile() throws Exception {
    Path file = randomFile(30_000);
    publish(file);
    assertRefused(feed(file, 0), "An earlier feed has used this name");
  }

  @Test
  void theSampleFileIsPublished() throws Exception {
    Path sample = Path.of(System.getProperty("ringpipe.itch", SAMPLE.toString()));
    assumeTrue(Files.exists(sample), "There is no sample file");
    publish(sample);
  }

  @Test
  void aTruncatedFileIsReportedAndItsSubscribersStop() throws Exception {
    byte[] whole = Files.readAllBytes(randomFile(100));
    Child feed =
        feed(Files.write(sandbox.scratch("cut"), Arrays.copyOf(whole, whole.length - 1)), 1);
    Child subscriber = sandbox.start(SubscribeCommand.class, "itch");
    assertRefused(feed, "truncated inside a message");
    assertTrue(output(subscriber).get(0).startsWith("lossless received 99 messages"));
  }

  @Test
  void otherFilesAreRefusedBeforeAChannelIsMade() throws Exception {
    Path file = sandbox.scratch("other");
    assertRefused(feed(file, 1), "No such file");
    assertRefused(feed(Files.writeString(file, ""), 1), "there are no messages");
    assertRefused(feed(Files.writeString(file, "price,size\n"), 1), "At offset 0: not ITCH 5.0");
    assertRefused(feed(Files.write(file, new byte[] {0x1f, (byte) 0x8b, 8}), 1), "zcat");
    assertFalse(Files.exists(sandbox.channel("itch")));
  }

  private static void assertRefused(Child feed, String finding) throws Exception {
    assertEquals(1, feed.exitCode());
    assertTrue(feed.stderr().contains(finding), feed.stderr());
  }
}
