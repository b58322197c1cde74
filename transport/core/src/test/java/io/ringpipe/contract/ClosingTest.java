package io.ringpipe.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ringpipe.Claim;
import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.Peer;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.os.Os;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Variant;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ClosingTest extends Contract {
  @ParameterizedTest
  @EnumSource
  void aClosedEndThrowsAndKeptBuffersAreHarmless(Variant variant) throws Exception {
    open(variant);
    send(sender, 0, 1);
    DirectBuffer[] kept = new DirectBuffer[1];
    receiver.poll((buffer, offset, length) -> kept[0] = buffer, 1);
    Claim claim = sender.claim(64);
    MutableDirectBuffer claimed = claim.buffer();
    sender.close();
    sender.close();
    claimed.putLong(0, 1);
    assertThrows(EndClosedException.class, claim::commit);
    claim.close();
    assertThrows(EndClosedException.class, () -> sender.trySend(new byte[1]));
    assertEquals(Peer.State.LEFT, receiver.peers().get(0).state());
    assertEquals(0, receiver.poll(IGNORE, 1));
    receiver.close();
    assertThrows(EndClosedException.class, () -> receiver.poll(IGNORE, 1));
    assertThrows(EndClosedException.class, receiver::receive);
    assertThrows(EndClosedException.class, receiver::peers);
    sender = null;
    receiver = null;
    System.gc();
    claimed.putLong(0, kept[0].getLong(0));
  }

  @ParameterizedTest
  @EnumSource
  void aBufferKeptPastCloseCannotReachASuccessorsMessage(Variant variant) throws Exception {
    assumeFalse(Os.PORTABLE, "The portable back end cannot cut a mapping off");
    open(variant);
    MutableDirectBuffer claimed = sender.claim(32).buffer();
    sender.close();
    send(sandbox.keep(channel.sender()), 0, 1);
    claimed.setMemory(0, 32, (byte) 1);
    assertEquals(List.of(0L), new Inbox(receiver).pollUntil(1).sequences());
  }

  @ParameterizedTest
  @EnumSource
  void aRunningHandlerKeepsItsMessageAndItsSeat(Variant variant) {
    open(variant);
    send(sender, 0, 3);
    assertEquals(
        1,
        receiver.poll(
            (buffer, offset, length) -> {
              receiver.close();
              assertEquals(new Letter(0, 0), Letter.of(buffer, offset, length));
              assertEquals(Peer.State.ATTACHED, sender.peers().get(0).state());
            },
            10));
    assertEquals(Peer.State.LEFT, sender.peers().get(0).state());
    if (!variant.isBroadcast()) {
      Inbox rest = new Inbox(sandbox.keep(channel.receiver())).pollUntil(2);
      assertEquals(Inbox.range(1, 3), rest.sequences());
      assertEquals(List.of(), rest.flagged);
    }
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void closingEndsABlockedCall(Variant variant) {
    open(variant);
    fill(sender);
    Background<?> sending = Background.start(() -> sender.claim(32)).awaitAsleep();
    sender.close();
    assertInstanceOf(EndClosedException.class, sending.failure());
    while (receiver.poll(IGNORE, 100) > 0) {}
    Background<?> receiving = Background.start(receiver::receive).awaitAsleep();
    receiver.close();
    assertInstanceOf(EndClosedException.class, receiving.failure());
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void aSendThatRacesWithTwoClosesNeverSucceedsIntoTheVoid(Variant variant) throws Exception {
    channel = variant.at(path).capacity(1 << 20).maxMessageSize(64);
    receiver = sandbox.keep(channel.receiver());
    // A message in doubt may come a round late, when an in-order ring's next producer commits.
    Inbox inbox = new Inbox(receiver);
    List<Integer> sentByRound = new ArrayList<>();
    while (sentByRound.size() < 25) {
      int round = sentByRound.size();
      Sender racing = channel.sender();
      AtomicInteger sent = new AtomicInteger();
      Background<?> sending =
          Background.start(
              () -> {
                while (true) {
                  racing.send(new Letter(round, sent.get()).bytes());
                  sent.incrementAndGet();
                }
              });
      Await.until("it sends", () -> sent.get() > 10);
      closeTwiceAtOnce(racing);
      assertInstanceOf(EndClosedException.class, sending.failure());
      sentByRound.add(sent.get());
      Await.until(
          "all that was sent has come",
          () -> receiver.poll(inbox, 1 << 20) == 0 && arrivedIn(round, inbox).size() >= sent.get());
    }
    for (int round = 0; round < sentByRound.size(); round++) {
      List<Long> arrived = arrivedIn(round, inbox);
      assertEquals(Inbox.range(0, arrived.size()), arrived);
      assertTrue(arrived.size() <= sentByRound.get(round) + 1);
    }
  }

  private static List<Long> arrivedIn(int round, Inbox inbox) {
    return inbox.letters.stream().filter(l -> l.sender() == round).map(Letter::sequence).toList();
  }

  @ParameterizedTest
  @EnumSource
  void aPollThatRacesWithTwoClosesSeesOnlyWholeMessages(Variant variant) throws Exception {
    channel = variant.small(path);
    sender = sandbox.keep(channel.sender());
    for (int round = 0; round < 25; round++) {
      Receiver racing = channel.receiver();
      AtomicInteger received = new AtomicInteger();
      Background<?> polling =
          Background.start(
              () -> {
                while (true) {
                  received.addAndGet(racing.poll(Letter::of, 10));
                }
              });
      Await.until(
          "it receives", () -> sender.trySend(new Letter(0, 0).bytes()) && received.get() > 0);
      for (int i = 0; i < 50; i++) {
        sender.trySend(new Letter(0, i).bytes());
      }
      closeTwiceAtOnce(racing);
      assertInstanceOf(EndClosedException.class, polling.failure());
    }
  }

  private static void closeTwiceAtOnce(End end) throws Exception {
    Background<?> other =
        Background.start(
            () -> {
              end.close();
              return null;
            });
    end.close();
    other.result();
  }

  @ParameterizedTest
  @EnumSource
  void fiftyFilesLeaveNoMemoryDescriptorOrThreadBehind(FileKind kind) throws Exception {
    assertCyclesLeaveNothing(kind, 50);
  }

  @ParameterizedTest
  @EnumSource
  @Tag("long")
  void fiveHundredFilesLeaveNoMemoryDescriptorOrThreadBehind(FileKind kind) throws Exception {
    assertCyclesLeaveNothing(kind, 500);
  }

  private void assertCyclesLeaveNothing(FileKind kind, int cycles) throws Exception {
    cycle(kind);
    int descriptors = openFiles().size();
    int threads = Thread.activeCount();
    for (int i = 0; i < cycles; i++) {
      cycle(kind);
    }
    List<String> open = openFiles();
    String folder = sandbox.folder().toString();
    assertFalse(open.stream().anyMatch(file -> file.startsWith(folder)), open::toString);
    assertTrue(open.size() <= descriptors, descriptors + " descriptors before, and now " + open);
    assertTrue(Thread.activeCount() <= threads);
    assertEquals(0, count(sandbox.folder().toString()));
    if (!Os.PORTABLE) {
      // A deleted file's memory goes with its last descriptor and mapping.
      assertFalse(
          Files.readString(Path.of("/proc/self/maps")).contains(sandbox.folder().toString()));
    }
  }

  private void cycle(FileKind kind) throws Exception {
    try (AutoCloseable passing = FileKind.writer(kind.small(path))) {
      if (passing instanceof Sender sending) {
        send(sending, 0, 1);
      }
    }
    Files.delete(path);
  }

  private static List<String> openFiles() {
    List<String> files = new ArrayList<>();
    for (File descriptor : new File("/proc/self/fd").listFiles()) {
      try {
        files.add(Files.readSymbolicLink(descriptor.toPath()).toString());
      } catch (IOException closedMeanwhile) {
        // Such as the one that listed the folder.
      }
    }
    // The JVM's compiler threads open these for a moment, to see how much memory is free.
    files.removeIf(file -> file.startsWith("/sys/fs/cgroup/") || file.equals("/proc/meminfo"));
    return files;
  }

  private static long count(String folder) throws IOException {
    try (Stream<Path> entries = Files.list(Path.of(folder))) {
      return entries.count();
    }
  }
}
