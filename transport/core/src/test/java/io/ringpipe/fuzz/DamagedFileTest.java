package io.ringpipe.fuzz;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.service.Client;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The damage that needs no search, and what the search has found. */
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DamagedFileTest {
  /** Where a specimen's body starts: after the header and four seats. */
  private static final int BODY = 1024 + 4 * 256;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path;

  @BeforeEach
  void choosePath() {
    path = sandbox.channel("c");
  }

  /** Otherwise the fuzzer would get no further than that refusal. */
  @ParameterizedTest
  @EnumSource
  void aSoundFileIsNeverRefused(Specimen specimen) throws Exception {
    for (int style = 0; style < 16; style++) {
      DamagedFileFuzzTest.plant(path, specimen.image(path, style % 3 != 0));
      assertEquals(List.of(), Visit.pay(specimen, path, style));
      Files.delete(path);
    }
  }

  @Tag("long")
  @ParameterizedTest
  @EnumSource
  void anyOneWordMayHoldAnyEdgeValue(Specimen specimen) throws Exception {
    byte[] sound = specimen.image(path, true);
    int visits = 0;
    for (int at : Damage.likelyWords(sound)) {
      for (long value : edgesAround(Damage.littleEndian(sound).getLong(at))) {
        int style = visits++;
        plantWith(sound, at, value);
        assertDoesNotThrow(
            () -> Visit.pay(specimen, path, style), () -> value + " at " + at + ", style " + style);
      }
    }
  }

  private static long[] edgesAround(long word) {
    return LongStream.of(0, word, word ^ Long.MIN_VALUE, 1L << 31, Long.MAX_VALUE)
        .flatMap(edge -> LongStream.of(edge - 8, edge - 1, edge, edge + 1, edge + 2))
        .toArray();
  }

  @Test
  void aBoardThatCountsTooFewSlotsIsDamaged() throws Exception {
    plantWith(Specimen.BOARD.image(path, true), BODY + 128, 0);
    try (BoardWriter writer = Board.at(path).writer()) {
      assertThrows(DamagedChannelException.class, () -> writer.remove(2));
    }
  }

  /** Counting on from it would wrap, and a server would go round the one slot for ever. */
  @Test
  void aServiceWhoseTicketIsAboutToOverflowIsDamaged() throws Exception {
    Service service = Service.at(path).seats(2).maxMessageSize(8).maxCallsInFlight(1);
    try (Client client = service.client()) {
      client.trySend(new byte[1]);
    }
    int firstTicket = 4096 + 128;
    plantWith(Files.readAllBytes(path), firstTicket, Long.MAX_VALUE);
    assertThrows(DamagedChannelException.class, service::client);
    try (Server server = service.server()) {
      assertThrows(
          DamagedChannelException.class,
          () -> server.poll((buffer, offset, length, reply) -> {}, 1));
    }
  }

  private void plantWith(byte[] sound, int at, long value) throws Exception {
    byte[] image = sound.clone();
    Damage.littleEndian(image).putLong(at, value);
    DamagedFileFuzzTest.plant(path, image);
  }
}
