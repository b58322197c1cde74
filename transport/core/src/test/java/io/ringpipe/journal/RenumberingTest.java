package io.ringpipe.journal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.recovery.JournalOpener;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.RetentionLimits;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A successor goes on from the states in which a replica's first start can be cut short. */
class RenumberingTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOpenReaderGetsTheFirstMessageAfterAHalfDoneStart(boolean tookEffect) {
    Path folder = sandbox.channel("replica");
    Journal journal = Entries.small(folder);
    JournalReader reader = sandbox.keep(journal.reader());
    Control control =
        JournalOpener.open(
            Settings.at(folder), JournalLayout.format(RetentionLimits.NONE), Role.APPENDER, c -> c);
    try (DataFiles files = new DataFiles(control, true)) {
      control.becomeReplicaOf(7);
      files.tryCreate(2, 1);
      DataFile first = Objects.requireNonNull(files.tryOpen(2));
      first.checkpoints.put(0, first.firstOffset(), 100, 0);
      if (tookEffect) {
        control.skipTo(2);
      }
    } finally {
      control.segment.close();
    }

    try (ReplicaEnd replica = ((Replicable) journal).openReplica()) {
      replica.follow(7, 200);
      for (long value = 200; value <= 400; value++) {
        byte[] message = Entries.message(value);
        assertTrue(replica.accept(0, value, value, new UnsafeBuffer(message), 0, message.length));
      }
      assertEquals(401, replica.end().next());
    }
    List<Entries.Entry> read = Entries.drain(reader);
    assertEquals(Entries.range(200, 400), Entries.sequences(read));
    assertEquals(Entries.range(200, 400), read.stream().map(Entries.Entry::time).toList());
    assertEquals(201, journal.verify());
  }
}
