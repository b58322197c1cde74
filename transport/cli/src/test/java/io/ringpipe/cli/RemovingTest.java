package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The commands rm and clean. */
class RemovingTest extends CommandFixture {
  /** Runs clean without a pause, until it fails. */
  static final class Cleaner {
    public static void main(String[] args) throws IOException {
      while (new CleanCommand().call() == 0) {
        Thread.onSpinWait();
      }
    }
  }

  private void leaveUnread(Variant variant, String name) {
    try (Sender sender = variant.small(sandbox.channel(name)).sender()) {
      assertTrue(sender.trySend(new byte[1]));
    }
  }

  private void leaveADamagedAndAForeignFile() throws IOException {
    Files.writeString(sandbox.channel("damaged"), "RINGPIPE");
    Files.writeString(sandbox.channel("foreign"), "Someone's notes");
  }

  @Test
  void rmNeedsForceForDataOrDamageAndNeverTakesWhatIsInUseOrForeign() throws Exception {
    Child user = Puppet.start(sandbox, Variant.RING, sandbox.channel("used")).order("receiver");
    user.stop();
    Variant.PIPE.small(sandbox.channel("idle")).create();
    leaveUnread(Variant.PIPE, "unread");
    leaveADamagedAndAForeignFile();

    assertExit(
        1,
        start("rm absent damaged foreign idle unread used"),
        "absent does not exist",
        "Add --force to remove it as it is",
        "unread has 1 unread message",
        "used is in use by consumer \"puppet\" (PID " + user.pid() + ")");
    assertEquals(List.of("damaged", "foreign", "unread", "used"), files());
    assertExit(1, start("rm --force damaged foreign unread used"), "not a Ringpipe file", "in use");
    assertEquals(List.of("foreign", "used"), files());

    user.kill();
    assertExit(2, start("rm used ../channels/foreign"), "cannot be a name");
    assertExit(0, start("rm --force used absent"));
    assertEquals(List.of("foreign"), files());
  }

  @Test
  void cleanKeepsWhatHoldsDataUnlessForced() throws Exception {
    sandbox.keep(Variant.PIPE.small(sandbox.channel("used")).sender());
    leaveUnread(Variant.PIPE, "pipe");
    leaveUnread(Variant.RING, "ring");
    leaveUnread(Variant.BROADCAST, "broadcast");
    Board.at(sandbox.channel("blank")).create();
    SharedCounter.at(sandbox.channel("zero")).create();
    SharedMutex.at(sandbox.channel("mutex")).create();
    try (BoardWriter board = Board.at(sandbox.channel("board")).writer();
        AtomicCounter counter = SharedCounter.at(sandbox.channel("counter")).open()) {
      board.put(1, new byte[1]);
      counter.getAndAdd(1);
    }
    leaveADamagedAndAForeignFile();
    Files.createFile(sandbox.channel(".ringpipe-draft-1"));

    assertEquals(
        ".ringpipe-draft-1\nblank\nbroadcast\nzero",
        run("clean", "kept ring: it has 1 unread message", "kept damaged"));
    assertEquals("board\ncounter\nmutex\npipe\nring", run("clean --force", "kept damaged"));
    assertEquals(List.of("damaged", "foreign", "used"), files());
  }

  @Test
  void processesThatOpenWhileCleanRunsAllShareOneFile() throws Exception {
    Path path = sandbox.channel("c");
    Child cleaner = sandbox.start(Cleaner.class);
    List<Child> producers =
        List.of(
            Puppet.start(sandbox, Variant.RING, path), Puppet.start(sandbox, Variant.RING, path));
    for (int round = 0; round < 40; round++) {
      for (Child producer : producers) {
        producer.tell("sender");
      }
      try (Receiver receiver = Variant.RING.at(path).receiver()) {
        for (Child producer : producers) {
          assertEquals("ok", producer.readLine());
          producer.order("send 0 " + round + " 1").order("close");
        }
        assertEquals(
            List.of((long) round, (long) round), new Inbox(receiver).pollUntil(2).sequences());
      }
      // The other rounds race with the removal of the last file, and these with each other.
      if (round % 4 == 0) {
        Await.until("it is cleaned", () -> !Files.exists(path) || !cleaner.process().isAlive());
        assertFalse(Files.exists(path), cleaner.stderr());
      }
    }
    assertTrue(cleaner.process().isAlive(), cleaner.stderr());
  }
}
