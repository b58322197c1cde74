package io.ringpipe.inspect;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.Peer;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("contract")
@Timeout(120)
class StatusTest {
  private static final MessageHandler IGNORE = (buffer, offset, length) -> {};
  private static final byte[] MESSAGE = new Letter(0, 0).bytes();

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path;

  @BeforeEach
  void choosePath() {
    path = sandbox.channel("c");
  }

  private Status status() {
    return Status.at(path).orElseThrow();
  }

  private EndStatus end(String label) {
    return status().ends().stream()
        .filter(end -> end.label().equals(label))
        .findAny()
        .orElseThrow();
  }

  private <T> List<T> blockers(Function<EndStatus, T> property) {
    return status().ends().stream().filter(EndStatus::blocking).map(property).toList();
  }

  @Test
  void aMissingFileIsEmptyAndIsNotCreated() {
    assertEquals(Optional.empty(), Status.at(path));
    assertFalse(Files.exists(path));
  }

  @ParameterizedTest
  @EnumSource
  void figuresAreExactAtRestOverManyLaps(Variant variant) {
    Channel<?> channel = variant.small(path);
    Receiver receiver = sandbox.keep(channel.label("in").receiver());
    Sender sender = sandbox.keep(channel.label("out").sender());
    SplittableRandom random = new SplittableRandom(1);
    long sent = 0;
    long depth = 0;
    while (sent < 300) {
      for (int more = random.nextInt(5); more > 0 && depth < 6; more--, sent++, depth++) {
        assertTrue(sender.trySend(new byte[random.nextInt(200)]));
      }
      depth -= receiver.poll(IGNORE, 1 + random.nextInt(3));
      Status status = status();
      assertEquals(List.of(sent, depth), List.of(status.sent(), status.depth()));
      if (!variant.isRing()) {
        assertEquals(OptionalLong.of(depth), end("in").lag());
      }
    }
    assertEquals(4096, status().capacity());
    assertEquals(256, status().maxMessageSize());
    assertEquals(OptionalLong.empty(), end("out").lag());
    assertEquals(ProcessHandle.current().pid(), end("out").pid());
    assertEquals(Peer.State.ATTACHED, end("out").state());
    sender.close();
    assertEquals(Peer.State.LEFT, end("out").state());
  }

  @ParameterizedTest
  @EnumSource(names = "BROADCAST_LOSSY", mode = EnumSource.Mode.EXCLUDE)
  void theReceiverOfAFullChannelIsNamedUntilItCatchesUp(Variant variant) {
    Receiver receiver = sandbox.keep(variant.small(path).label("slow").receiver());
    Sender sender = sandbox.keep(variant.at(path).sender());
    long sent = 0;
    for (; sender.trySend(MESSAGE); sent++) {}
    assertEquals(sent, status().depth());
    assertEquals(List.of("slow"), blockers(EndStatus::label));
    while (receiver.poll(IGNORE, 1000) > 0) {}
    assertEquals(List.of(), blockers(EndStatus::label));
  }

  @Test
  void aLappedSubscriberLagsAndLosesButBlocksNobody() {
    Channel<?> channel = Variant.BROADCAST_LOSSY.small(path);
    Receiver receiver = sandbox.keep(channel.label("lossy").receiver());
    Sender sender = sandbox.keep(channel.sender());
    for (int i = 0; i < 1000; i++) {
      assertTrue(sender.trySend(MESSAGE));
    }
    assertEquals(OptionalLong.of(1000), end("lossy").lag());
    assertEquals(List.of(), blockers(EndStatus::label));
    long depth = status().depth();
    long received = 0;
    for (int count; (count = receiver.poll(IGNORE, 1000)) > 0; received += count) {}
    assertTrue(received <= depth && depth < 1000, received + " came of a depth of " + depth);
    assertEquals(1000 - received, status().lostMessages());
  }

  @ParameterizedTest
  @EnumSource
  void trafficIsNeverTakenForDamageAndTheTotalOnlyGrows(Variant variant) throws Exception {
    Receiver receiver = sandbox.keep(variant.small(path).receiver());
    Sender sender = sandbox.keep(variant.at(path).sender());
    AtomicBoolean over = new AtomicBoolean();
    AtomicLong sent = new AtomicLong();
    Background<Void> traffic =
        Background.start(
            () -> {
              while (!over.get()) {
                sent.addAndGet(sender.trySend(MESSAGE) ? 1 : 0);
                receiver.poll(IGNORE, 1);
              }
              return null;
            });
    try {
      long last = 0;
      for (int look = 0; (look < 300 || last < 10_000) && !traffic.isDone(); look++) {
        long least = Math.max(last, sent.get());
        Status status = status();
        last = status.sent();
        assertTrue(last >= least && last <= sent.get() + 1, least + " were sent before " + status);
        assertTrue(
            status.depth() >= 0 && status.depth() <= 4096 / MESSAGE.length, status::toString);
      }
    } finally {
      over.set(true);
      traffic.result();
    }
  }

  @Test
  void aProducerPausedInAClaimIsNamedAndItsRepairIsCounted() throws Exception {
    Receiver receiver = sandbox.keep(Variant.RING.small(path).receiver());
    Child paused = Puppet.start(sandbox, Variant.RING, path).order("sender").order("forge");
    paused.stop();
    sandbox.keep(Variant.RING.at(path).sender()).send(MESSAGE);
    assertEquals(List.of(paused.pid()), blockers(EndStatus::pid));
    assertEquals(Peer.State.ATTACHED, end("puppet").state());
    assertEquals(List.of(1L, 1L), List.of(status().sent(), status().depth()));

    paused.kill();
    assertArrayEquals(MESSAGE, receiver.receive());
    assertEquals(List.of(), blockers(EndStatus::pid));
    assertEquals(Peer.State.DIED, end("puppet").state());
    Status status = status();
    assertEquals(
        List.of(1L, 1L, 1L), List.of(status.sent(), status.skippedClaims(), status.deaths()));
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void noByteChangesEvenWhereAnEndWouldRepair(Variant variant) throws Exception {
    variant.small(path).create();
    Puppet.start(sandbox, variant, path)
        .order("receiver")
        .order("sender")
        .order("send 0 0 3")
        .order("forge")
        .kill();
    byte[] before = Files.readAllBytes(path);
    assertEquals(
        List.of(Peer.State.DIED, Peer.State.DIED),
        status().ends().stream().map(EndStatus::state).toList());
    assertEquals(3, Listing.of(sandbox.folder()).objects().get(0).sent());
    assertArrayEquals(before, Files.readAllBytes(path));
  }

  @Test
  void aBoardCountsItsChangesAndKeys() {
    BoardWriter writer = sandbox.keep(Board.at(path).label("prices").writer());
    for (long key : new long[] {1, 2, 3, 2}) {
      writer.put(key, MESSAGE);
    }
    writer.remove(1);
    Status status = status();
    assertEquals("board", status.kind());
    assertEquals(List.of(5L, 0L), List.of(status.sent(), status.depth()));
    assertEquals(OptionalLong.of(2), status.keys());
    assertEquals(OptionalLong.empty(), status.value());
    assertEquals("writer", end("prices").role());
  }

  @Test
  void aCounterShowsItsValue() {
    sandbox.keep(SharedCounter.at(path).open()).getAndAdd(-7);
    assertEquals("counter", status().kind());
    assertEquals(OptionalLong.of(-7), status().value());
    assertEquals(OptionalLong.empty(), status().keys());
  }

  @ParameterizedTest
  @ValueSource(strings = {"mutex", "spin-lock"})
  void aLockNamesItsOwner(String kind) {
    Function<String, RobustLock> open =
        label ->
            sandbox.keep(
                kind.equals("mutex")
                    ? SharedMutex.at(path).label(label).open()
                    : SharedSpinLock.at(path).label(label).open());
    RobustLock idle = open.apply("idle");
    RobustLock owner = open.apply("owner");
    assertTrue(owner.tryLock());
    assertEquals(kind, status().kind());
    assertEquals(List.of("owner"), blockers(EndStatus::label));
    assertFalse(idle.tryLock());
    owner.unlock();
    assertEquals(List.of(), blockers(EndStatus::label));
  }
}
