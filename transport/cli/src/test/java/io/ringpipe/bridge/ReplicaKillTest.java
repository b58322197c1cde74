package io.ringpipe.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Entries;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Kills the bridges of a journal while messages are in flight. */
class ReplicaKillTest extends ReplicaFixture {
  private static final int BURST = 30_000;

  @Test
  void aReplicaIsExactAfterEachSideIsKilled() throws Exception {
    killInTurn(3);
  }

  @Test
  @Tag("long")
  void aReplicaIsExactAfterManyKills() throws Exception {
    killInTurn(18);
  }

  private void killInTurn(int rounds) throws Exception {
    Journal source = Journal.at(near);
    Journal replica = Journal.at(far).capacity(8 << 20);
    Appender appender = sandbox.keep(source.appender());
    JournalReader follower = sandbox.keep(replica.reader());
    Child out = bridgeOut("");
    Child in = bridgeIn("");
    int sent = 0;
    int killsInFlight = 0;
    for (int round = 0; round < rounds; round++) {
      // The burst comes at once, and the kill as soon as the first of it has crossed.
      out.stop();
      long first = sent + 1L;
      while (sent < first + BURST - 1) {
        appender.type(++sent % 65_536);
        appender.send(Entries.message(sent));
      }
      out.resume();
      do {
        next(follower);
      } while (follower.sequence() < first);
      if (round % 3 != 0) {
        in.kill();
      }
      if (round % 3 != 1) {
        out.kill();
      }
      killsInFlight += placeOfBridge(source) <= sent ? 1 : 0;
      out = round % 3 != 1 ? bridgeOut("") : out;
      in = round % 3 != 0 ? bridgeIn("") : in;
    }
    awaitConfirmed(source, sent);
    assertSame(source, replica, sent);
    assertTrue(killsInFlight > 0, "No kill met a message in flight");
    assertNoFlawReported(out, in);

    assertFails(1, sandbox.start(command("bridge promote far")), "Stop that first");
    in.kill();
    assertEquals(0, sandbox.start(command("bridge promote far")).exitCode());
    Entries.append(replica, sent + 1, sent + 1);
    assertEquals(sent + 1, replica.verify());
  }
}
