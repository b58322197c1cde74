package io.ringpipe.board;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.testing.Environments;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** How a writer learns that its file is gone. The test moves the writer's clock. */
class BoardRemovalTest extends BoardFixture {
  private static final byte[] VALUE = {1};

  private long nanos;
  private BoardWriter writer;

  @BeforeEach
  void open() {
    board = Environments.in(new Environment(() -> nanos, Environment.SYSTEM.memory()), board);
    writer = writer();
  }

  @Test
  void everyChangeThrowsOnceTheFileIsRemovedAndChangesNothing() throws IOException {
    nanos += SECONDS.toNanos(1);
    writer.put(1, VALUE);
    Files.delete(board.path());
    nanos += SECONDS.toNanos(1);

    assertThrows(ChannelRemovedException.class, () -> writer.put(2, VALUE));
    assertThrows(ChannelRemovedException.class, () -> writer.remove(1));
    assertThrows(ChannelRemovedException.class, () -> writer.advanceWatermark(1));
    assertEquals(1, writer.size());
    assertEquals(0, writer.watermark());
  }

  @Test
  void aBusyWriterLearnsOfAReplacementWithinSixteenChanges() throws IOException {
    for (int change = 0; change < 1000; change++) {
      writer.put(1, VALUE);
    }
    Files.delete(board.path());
    board.create();
    nanos += SECONDS.toNanos(1);

    assertThrows(
        ChannelRemovedException.class,
        () -> {
          for (int change = 0; change < 16; change++) {
            writer.put(1, VALUE);
          }
        });
  }
}
