package io.ringpipe.board;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.Peer;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.testing.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The board between real JVMs, under real signals. */
class BoardProcessTest extends BoardFixture {
  /** Puts a value for key 1, then waits for a line half-way through copying in the next. */
  static final class StallingWriter {
    public static void main(String[] args) throws Exception {
      Tripwire wire = new Tripwire();
      try (BoardWriter writer = wire.on(Board.at(Path.of(args[0]))).writer()) {
        Mirror.put(writer, 1, 1);
        wire.inMidCopyOnce(StallingWriter::stall);
        Mirror.put(writer, 1, 39);
      }
    }

    private static void stall() {
      System.out.println("stalled");
      try {
        System.in.read();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  static final class IdleReader {
    public static void main(String[] args) throws Exception {
      try (BoardReader reader = Board.at(Path.of(args[0])).reader()) {
        System.out.println(reader.keys().length);
        System.in.read();
      }
    }
  }

  private Child stalledWriter() throws Exception {
    Child child = sandbox.start(StallingWriter.class, board.path().toString());
    assertEquals("stalled", child.readLine());
    return child;
  }

  private static List<Peer.State> states(List<Peer> peers) {
    return peers.stream().map(Peer::state).toList();
  }

  @Test
  void aWriterKilledInMidUpdateLeavesTheLastWholeValue() throws Exception {
    BoardReader reader = reader();
    Mirror mirror = new Mirror(reader);
    stalledWriter().kill();
    assertEquals(Map.of(1L, 1L), mirror.refresh());
    assertEquals(List.of(Peer.State.DIED), states(reader.peers()));

    // Shorter than what the dead writer left half-written.
    Mirror.put(writer(), 1, 40);
    assertEquals(Map.of(1L, 40L), mirror.refresh());
  }

  @Test
  void aWriterStoppedInMidUpdateBlocksNoReaderAndKeepsItsSeat() throws Exception {
    BoardReader reader = reader();
    Child child = stalledWriter();
    child.stop();
    assertEquals(Map.of(1L, 1L), Mirror.lookUpAll(reader));
    assertEquals(List.of(Peer.State.ATTACHED), states(reader.peers()));
    assertThrows(SeatUnavailableException.class, board::writer);

    child.resume();
    child.tell("go on");
    assertEquals(0, child.exitCode());
    assertEquals(Map.of(1L, 39L), Mirror.lookUpAll(reader));
    assertEquals(List.of(Peer.State.LEFT), states(reader.peers()));
  }

  @Test
  void killedReadersGiveTheirSeatBack() throws Exception {
    board = board.seats(2);
    BoardWriter writer = writer();
    for (int keys = 1; keys <= 2; keys++) {
      Mirror.put(writer, keys, keys);
      Child child = sandbox.start(IdleReader.class, board.path().toString());
      assertEquals(String.valueOf(keys), child.readLine());
      assertThrows(SeatUnavailableException.class, board::reader);
      child.kill();
    }
    assertEquals(Map.of(1L, 1L, 2L, 2L), Mirror.lookUpAll(reader()));
    assertEquals(List.of(Peer.State.ATTACHED), states(writer.peers()));
  }
}
