package io.ringpipe.contract;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Peer;
import io.ringpipe.PeerLostException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.os.Os;
import io.ringpipe.ring.Ring;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Tallies;
import io.ringpipe.testing.Variant;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Real processes, killed and stopped by real signals. */
class DeathTest extends Contract {
  private Child puppet(Variant variant, String role) throws Exception {
    return Puppet.start(sandbox, variant, path).order(role);
  }

  @ParameterizedTest
  @EnumSource
  void aSenderKilledInAClaimOfForgedHeadersLeavesOnlyItsCommittedMessages(Variant variant)
      throws Exception {
    channel = variant.small(path);
    receiver = sandbox.keep(channel.receiver());
    Child victim = puppet(variant, "sender").order("send 0 0 2").order("forge");
    victim.kill();
    Peer peer = receiver.peers().get(0);
    assertEquals(
        List.of(Peer.State.DIED, victim.pid(), "puppet"),
        List.of(peer.state(), peer.pid(), peer.label()));

    send(sandbox.keep(channel.sender()), 2, 3);
    Inbox inbox = new Inbox(receiver).pollUntil(3);
    assertEquals(0, receiver.poll(inbox, 10));
    assertEquals(Inbox.range(0, 3), inbox.sequences());
    assertEquals(1, Tallies.of(path, EventCounter.DEATHS));
    assertEquals(variant.isRing() ? 1 : 0, Tallies.of(path, EventCounter.SKIPPED_CLAIMS));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_NONE, names = "BROADCAST.*")
  void whenBothEndsAreKilledOnlyTheMessageInFlightComesAgain(Variant variant) throws Exception {
    channel = variant.small(path);
    channel.create();
    Child writing = Puppet.start(sandbox, variant, path);
    Child reading = puppet(variant, "receiver");
    writing.order("sender").order("send 0 0 12").kill();
    reading.order("hang 4").kill();

    open(channel);
    send(sender, 12, 13);
    Inbox inbox = new Inbox(receiver).pollUntil(9);
    assertEquals(Inbox.range(4, 13), inbox.sequences());
    assertEquals(List.of(4L), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource
  void stoppedEndsAreNeverTakenForDead(Variant variant) throws Exception {
    channel = variant.small(path);
    receiver = sandbox.keep(channel.receiver());
    Child paused = puppet(variant, "sender").order("forge");
    paused.stop();
    // Long enough for several patrols.
    assertNull(receiver.receive(150, MILLISECONDS));
    assertEquals(Peer.State.ATTACHED, receiver.peers().get(0).state());
    if (!variant.takesManySenders()) {
      assertMentions(
          assertThrows(SeatUnavailableException.class, channel::sender).getMessage(),
          path,
          paused.pid(),
          "puppet");
    }
    paused.resume();
    paused.order("commit 0 7");
    assertEquals(new Letter(0, 7), Letter.of(receiver.receive()));

    receiver.close();
    paused.order("close").order("receiver");
    sender = sandbox.keep(channel.sender());
    send(sender, 0, 1);
    paused.order("hang 0").stop();
    for (int i = 0; i < 500 && sender.send(new Letter(0, 1).bytes(), 150, MILLISECONDS); i++) {}
    paused.resume();
    // Its handler checks its message once more before it returns.
    assertEquals("ok", paused.ask("go on"));
    for (EventCounter repair :
        List.of(
            EventCounter.DEATHS,
            EventCounter.SKIPPED_CLAIMS,
            EventCounter.ADOPTED_RUNS,
            EventCounter.REDELIVERIES)) {
      assertEquals(0, Tallies.of(path, repair), repair.name());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void deadEndsGiveTheirSeatsBack(Variant variant) throws Exception {
    channel = variant.small(path);
    channel =
        channel instanceof Ring ring
            ? ring.seats(2)
            : channel instanceof Broadcast broadcast ? broadcast.seats(2) : channel;
    sender = sandbox.keep(channel.sender());
    int kills = 6;
    for (int i = 0; i < kills; i++) {
      Child victim = puppet(variant, "receiver");
      assertThrows(SeatUnavailableException.class, channel::receiver);
      assertEquals(List.of(victim.pid()), sender.peers().stream().map(Peer::pid).toList());
      victim.kill();
    }
    assertEquals(List.of(Peer.State.DIED), sender.peers().stream().map(Peer::state).toList());
    assertEquals(kills, Tallies.of(path, EventCounter.DEATHS));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void aBlockedSenderLearnsThatItsReceiverDiedOrCarriesOn(Variant variant) throws Exception {
    channel = variant.small(path).failOnPeerLoss(!variant.isBroadcast());
    sender = sandbox.keep(channel.sender());
    Child victim = puppet(variant, "receiver");
    fill(sender);
    Background<Boolean> sending =
        Background.start(() -> sender.send(new byte[32], Long.MAX_VALUE, SECONDS)).awaitAsleep();
    victim.kill();
    if (variant.isBroadcast()) {
      assertTrue(sending.result());
    } else {
      assertMentions(
          assertInstanceOf(PeerLostException.class, sending.failure()).getMessage(),
          victim.pid(),
          "died");
    }
  }

  @ParameterizedTest
  @EnumSource
  void theMessageOfASenderThatExitsAtOnceArrivesFromTheOtherBackEnd(Variant variant)
      throws Exception {
    receiver = sandbox.keep(variant.small(path).receiver());
    Background<byte[]> receiving = Background.start(receiver::receive).awaitAsleep();
    Puppet.start(
            sandbox, variant, path, "-Dringpipe.backend=" + (Os.PORTABLE ? "linux" : "portable"))
        .tell("sender\nsend 3 4 1\nhalt");
    assertEquals(new Letter(3, 4), Letter.of(receiving.result()));
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING_SINGLE_PRODUCER", "BROADCAST"})
  void openingAndClosingTheFileAgainDoesNotCostAnEndItsSeat(Variant variant) throws Exception {
    open(variant);
    Path link = Files.createSymbolicLink(sandbox.scratch("link"), path);
    receiver.close();
    variant.at(link).receiver().close();
    assertThrows(SeatUnavailableException.class, variant.at(link)::sender);
    if (!Os.PORTABLE) {
      assertTrue(Files.readAllBytes(path).length > 0);
      visitFromAnotherClassLoader(FileKind.valueOf(variant.name()), path);
    }
    assertMentions(
        Puppet.start(sandbox, variant, path).ask("sender"),
        "SeatUnavailableException",
        ProcessHandle.current().pid());
  }

  @Test
  void openingAndClosingTheFileAgainCostsNoBoardItsWriterAndNoLockItsOwner() throws Exception {
    Child rival = sandbox.start(FileKind.class);
    for (FileKind kind : List.of(FileKind.BOARD, FileKind.MUTEX, FileKind.SPIN_LOCK)) {
      Path file = sandbox.channel(kind.name());
      AutoCloseable owner = sandbox.keep(FileKind.writer(kind.small(file)));
      if (owner instanceof RobustLock lock) {
        assertTrue(lock.tryLock());
      }
      kind.visit(file);
      kind.visit(Files.createSymbolicLink(sandbox.scratch(kind.name()), file));
      if (!Os.PORTABLE) {
        assertTrue(Files.readAllBytes(file).length > 0);
        visitFromAnotherClassLoader(kind, file);
      }
      if (owner instanceof RobustLock lock) {
        assertEquals("held", rival.ask("lock " + kind + " " + file));
        lock.unlock();
        rival.order("lock " + kind + " " + file);
      } else {
        assertMentions(
            rival.ask("writer BOARD " + file),
            "SeatUnavailableException",
            ProcessHandle.current().pid());
      }
      assertEquals(0, Tallies.of(file, EventCounter.DEATHS), kind.name());
    }
  }

  /** Each victim takes the last seat of four files, which saves starting a JVM for each. */
  @Test
  void deadLockOwnersAndConsumersOfTheOtherRingModesGiveTheirSeatsBack() throws Exception {
    Map<FileKind, RobustLock> locks =
        Map.of(
            FileKind.MUTEX, sandbox.keep(SharedMutex.at(sandbox.channel("MUTEX")).seats(2).open()),
            FileKind.SPIN_LOCK,
                sandbox.keep(SharedSpinLock.at(sandbox.channel("SPIN_LOCK")).seats(2).open()));
    Map<FileKind, Sender> rings = new EnumMap<>(FileKind.class);
    for (FileKind kind : List.of(FileKind.RING_IN_ORDER, FileKind.RING_SINGLE_PRODUCER)) {
      rings.put(
          kind, sandbox.keep(((Ring) kind.small(sandbox.channel(kind.name()))).seats(2).sender()));
    }
    for (int kills = 1; kills <= 4; kills++) {
      Child victim = sandbox.start(FileKind.class);
      for (FileKind kind : locks.keySet()) {
        victim.order("lock " + kind + " " + sandbox.channel(kind.name()));
        assertThrows(
            SeatUnavailableException.class, () -> kind.visit(sandbox.channel(kind.name())));
      }
      for (FileKind kind : rings.keySet()) {
        victim.order("reader " + kind + " " + sandbox.channel(kind.name()));
        assertThrows(
            SeatUnavailableException.class, () -> kind.visit(sandbox.channel(kind.name())));
        assertEquals(
            List.of(victim.pid()), rings.get(kind).peers().stream().map(Peer::pid).toList());
      }
      victim.kill();
      for (RobustLock lock : locks.values()) {
        Await.until("the lock is handed on", lock::tryLock);
        assertTrue(lock.ownerDied());
        lock.markConsistent();
        lock.unlock();
        assertEquals(kills, Tallies.of(lock.path(), EventCounter.DEATHS));
      }
      for (Sender ring : rings.values()) {
        assertEquals(List.of(Peer.State.DIED), ring.peers().stream().map(Peer::state).toList());
        assertEquals(kills, Tallies.of(ring.path(), EventCounter.DEATHS));
      }
    }
  }

  private static void visitFromAnotherClassLoader(FileKind kind, Path file) throws Exception {
    List<java.net.URL> classPath = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      classPath.add(Path.of(entry).toUri().toURL());
    }
    try (var loader =
        new java.net.URLClassLoader(
            classPath.toArray(java.net.URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Class<?> kinds = loader.loadClass(FileKind.class.getName());
      kinds.getMethod("visit", Path.class).invoke(kinds.getField(kind.name()).get(null), file);
    }
  }
}
