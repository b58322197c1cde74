package io.ringpipe.inspect;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.inspect.Blockage.Cause;
import io.ringpipe.journal.Journal;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
class BlockageTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path() {
    return sandbox.channel("c");
  }

  private Optional<Blockage> blockage() {
    return Status.at(path()).orElseThrow().blockage();
  }

  private Blockage awaitBlockage(Cause cause) {
    Blockage[] found = {null};
    Await.until(
        "senders are blocked by " + cause,
        () -> (found[0] = blockage().filter(it -> it.cause() == cause).orElse(null)) != null);
    return found[0];
  }

  private void sendForEver(Sender sender) {
    sandbox.keep(sender);
    Background.start(
        () -> {
          while (true) {
            sender.send(new byte[200]);
          }
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "RING_SINGLE_PRODUCER", "RING_LEASED"})
  void theCauseFollowsTheReceiverAndTheStartStays(Variant variant) throws Exception {
    Instant before = Instant.now().minusMillis(1);
    sendForEver(variant.small(path()).sender());
    Instant since = awaitBlockage(Cause.NO_RECEIVER).since();
    assertFalse(since.isBefore(before));

    Child receiver = Puppet.start(sandbox, variant, path()).order("receiver");
    assertEquals(since, awaitBlockage(Cause.SLOW_RECEIVER).since());
    receiver.kill();
    Blockage dead = awaitBlockage(Cause.DEAD_RECEIVER);
    assertEquals(since, dead.since());
    assertTrue(dead.duration().compareTo(Duration.ZERO) > 0);
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void aSenderThatOnlyTriesIsBlockedUntilThereIsRoom(Variant variant) {
    Channel<?> channel = variant.small(path());
    Receiver receiver = sandbox.keep(channel.receiver());
    Sender sender = sandbox.keep(channel.sharedSender());
    assertEquals(Optional.empty(), blockage());
    Await.until("it is blocked", () -> !sender.trySend(new byte[200]) && blockage().isPresent());
    Await.until("all is read", () -> receiver.poll((buffer, offset, length) -> {}, 100) == 0);
    assertEquals(Optional.empty(), blockage());
  }

  @Test
  void aFullChannelWhoseSenderHasStoppedTryingIsNotBlocked() {
    Sender sender = sandbox.keep(Variant.PIPE.small(path()).sender());
    Await.until("it is blocked", () -> !sender.trySend(new byte[200]) && blockage().isPresent());
    Await.until("the note has expired", () -> blockage().isEmpty());
  }

  @Test
  void anOpenClaimIsNamedAsTheCause() {
    Channel<?> ring = Variant.RING.small(path());
    sandbox.keep(ring.receiver());
    assertNotNull(sandbox.keep(ring.sender()).tryClaim(8));
    sendForEver(ring.sender());
    assertEquals(Cause.OPEN_CLAIM, awaitBlockage(Cause.OPEN_CLAIM).cause());
  }

  @Test
  void aJournalIsBlockedByTheNamedReaderThatItWaitsFor() {
    Journal journal = Journal.at(path()).capacity(64 << 10).maxMessageSize(256).retain(256 << 10);
    Receiver reader = sandbox.keep(journal.reader("risk"));
    sendForEver(journal.appender());
    awaitBlockage(Cause.SLOW_RECEIVER);
    reader.close();
    assertEquals(Cause.NO_RECEIVER, awaitBlockage(Cause.NO_RECEIVER).cause());
  }
}
