package io.ringpipe.journal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Remover;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Cuts the power again and again, keeping any of the sectors and names that were not synced. */
class PowerLossTest {
  private static final int BOOTS = 4;
  private static final int QUICK_SEEDS = 100;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private void live(int seed, VolatileDisk.Sync ignored) throws Exception {
    SplittableRandom random = new SplittableRandom(seed);
    boolean retains = random.nextBoolean();
    Boot.History history = new Boot.History();
    for (int boot = 0; boot < BOOTS; boot++) {
      Path folder = sandbox.channel(seed + "-" + boot);
      try {
        history =
            new Boot(
                    folder,
                    sandbox.channel(seed + "-" + (boot + 1)),
                    history,
                    retains,
                    ignored,
                    random.split())
                .run();
      } catch (RingpipeException | AssertionError e) {
        throw new AssertionError("Seed " + seed + ", boot " + boot + ": " + e, e);
      }
      assertEquals(Remover.Outcome.REMOVED, Remover.remove(Settings.at(folder), () -> true));
    }
  }

  private void live(int firstSeed, int lastSeed, VolatileDisk.Sync ignored) throws Exception {
    for (int seed = firstSeed; seed <= lastSeed; seed++) {
      live(seed, ignored);
    }
  }

  @Test
  void allThatWasSyncedIsKeptAndThenOnlyWholeMessagesWithNoHole() throws Exception {
    live(1, QUICK_SEEDS, null);
  }

  @Test
  void aNewJournalNeverLosesItsControlFileAlone() throws Exception {
    live(142, null);
  }

  @Test
  @Tag("long")
  void theSameOverThousandsOfSeeds() throws Exception {
    live(QUICK_SEEDS + 1, 3000, null);
  }

  @ParameterizedTest
  @EnumSource
  void withoutAnySortOfSyncItFails(VolatileDisk.Sync ignored) {
    assertThrows(AssertionError.class, () -> live(1, QUICK_SEEDS, ignored));
  }
}
