package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static io.ringpipe.testing.Reboots.diskOnBoot;
import static io.ringpipe.testing.Reboots.overwrite;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.Verifier;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Whoever may only read cannot recover a journal after a power loss. Between any two of its loads
 * another process may do that, and then append and sync where the torn tail was.
 */
class OvertakenByRecoveryTest {
  /** Three of these fill a file. */
  private static final int CLAIMED = 1024;

  private static final int SECOND_RECORD = 320 + Records.roomFor(CLAIMED);
  private static final int SENT = 5;
  private static final int SENT_LATER = 3;

  /** What the power loss has done to the second file, and how many messages that leaves. */
  enum Loss {
    TORN_MESSAGE(4),
    STALE_CLAIM(4),
    MISSING_FILE(3);

    final int survivors;

    Loss(int survivors) {
      this.survivors = survivors;
    }

    void inflictOn(Path file) throws IOException {
      switch (this) {
        case TORN_MESSAGE -> overwrite(file, SECOND_RECORD + Records.PAYLOAD_OFFSET, -1);
        case STALE_CLAIM ->
            overwrite(file, SECOND_RECORD, Records.claim(Records.roomFor(CLAIMED), 1));
        case MISSING_FILE -> Files.delete(file);
      }
    }
  }

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal restarted;
  private int loadsLeft;
  private boolean recovered;

  @ParameterizedTest
  @EnumSource
  void aReaderGetsEveryMessage(Loss loss) throws IOException {
    atEveryLoad(loss, view -> readsAll(view, loss, ReaderOptions.DEFAULT));
  }

  @ParameterizedTest
  @EnumSource
  void aReaderThatSkipsDamageSkipsNothing(Loss loss) throws IOException {
    atEveryLoad(loss, view -> readsAll(view, loss, new ReaderOptions(Start.OLDEST, false, true)));
  }

  @ParameterizedTest
  @EnumSource
  void verifyingFindsNoDamage(Loss loss) throws IOException {
    atEveryLoad(loss, view -> assertIsACountItHad(loss, Verifier.verify(view, layoutOf(view))));
  }

  @ParameterizedTest
  @EnumSource
  void theStatusGivesACountThatTheJournalHad(Loss loss) throws IOException {
    atEveryLoad(loss, view -> assertIsACountItHad(loss, layoutOf(view).measure(view).sent()));
  }

  private void readsAll(Segment view, Loss loss, ReaderOptions options) {
    try (JournalReader reader = ReadingEnd.unnamed(new Control(view, layoutOf(view)), options)) {
      List<Entry> entries = new ArrayList<>(drain(reader));
      if (!recovered) {
        recover();
      }
      entries.addAll(drain(reader));
      List<Long> expected = new ArrayList<>(range(1, loss.survivors));
      expected.addAll(range(101, 100 + SENT_LATER));
      assertEquals(expected, values(entries));
      assertEquals(range(1, expected.size()), sequences(entries));
    }
  }

  private static void assertIsACountItHad(Loss loss, long count) {
    assertTrue(loss.survivors <= count && count <= loss.survivors + SENT_LATER, "Found " + count);
  }

  private void atEveryLoad(Loss loss, Consumer<Segment> look) throws IOException {
    Environment system = Environment.SYSTEM;
    Environment overtaken =
        new Environment(
            system.clock(), OvertakenMemory::new, system.wallClock(), diskOnBoot("second"));
    // Until the look makes fewer loads than that, and so is not overtaken.
    loadsLeft = -1;
    for (int load = 0; loadsLeft < 0; load++) {
      Path folder = sandbox.channel("trades-" + load);
      losePower(folder, loss);
      recovered = false;
      loadsLeft = load;
      try (Segment view = Opener.view(Settings.at(folder).withEnvironment(overtaken))) {
        look.accept(view);
      } catch (RuntimeException | AssertionError e) {
        throw new AssertionError("Overtaken at load " + load + ": " + e, e);
      }
    }
  }

  private void losePower(Path folder, Loss loss) throws IOException {
    Journal journal = Environments.withDisk(diskOnBoot("first"), Entries.small(folder).seats(4));
    try (Appender appender = journal.appender()) {
      for (int value = 1; value <= SENT; value++) {
        Claim claim = appender.tryClaim(CLAIMED);
        claim.buffer().putBytes(0, message(value));
        claim.commit(message(value).length);
      }
    }
    loss.inflictOn(FolderObject.dataFiles(folder).get(1));
    restarted = Environments.withDisk(diskOnBoot("second"), journal);
  }

  private void recover() {
    recovered = true;
    try (Appender appender = restarted.appender()) {
      append(appender, 101, 100 + SENT_LATER);
      appender.sync();
    }
  }

  private final class OvertakenMemory extends Memory {
    OvertakenMemory(ByteBuffer mapping) {
      super(mapping);
    }

    @Override
    public long getLongAcquire(int offset) {
      countLoad();
      return super.getLongAcquire(offset);
    }

    @Override
    public long getLongVolatile(int offset) {
      countLoad();
      return super.getLongVolatile(offset);
    }

    private void countLoad() {
      if (!recovered && loadsLeft-- == 0) {
        recover();
      }
    }
  }

  private static JournalLayout layoutOf(Segment view) {
    return (JournalLayout) Kinds.layoutOf(view);
  }
}
