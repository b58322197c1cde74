package io.ringpipe.golden;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.internal.file.Folder;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.Processor;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A journal with a gap, a batch and a processor's positions, as release 1.2 wrote it. */
@Tag("contract")
class GoldenNotesTest {
  private static final Path GOLDEN = Path.of("src/test/resources/golden");
  private static final String OUTPUT = "journal-notes-v1";
  private static final String INPUT = "journal-notes-input-v1";
  private static final int PLAIN = 130;
  private static final int BATCHED = 3;
  private static final int INPUTS = 20;
  private static final int PROCESSED = 12;
  private static final long FIRST_OUTPUT = 1000;

  // The messages of the file that was deleted before the repair.
  private static final int FIRST_LOST = 41;
  private static final int LAST_LOST = 78;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Writes the two journals on a disk, and dies in a handler. It is never run again. */
  public static void main(String[] args) throws Exception {
    Journal output = Entries.small(Path.of(args[0])).seats(4).label("golden");
    Journal input = Entries.small(Path.of(args[1])).seats(4).label("golden");
    append(output, 1, PLAIN);
    Files.delete(output.path().resolve("0000000001.data"));
    output.repair();
    try (Appender appender = output.appender()) {
      appender.sendBatch(
          batch -> range(PLAIN + 1, PLAIN + BATCHED).forEach(value -> batch.send(message(value))));
    }
    append(input, 1, INPUTS);
    Processor processor = output.processor("strategy", input);
    processor.poll(doubling(processor), PROCESSED);
    processor.poll((buffer, offset, length, out) -> Runtime.getRuntime().halt(0), 1);
  }

  private static Processor.Handler doubling(Processor processor) {
    return (buffer, offset, length, out) -> {
      out.send(message(FIRST_OUTPUT + 2 * processor.sequence() - 1));
      out.send(message(FIRST_OUTPUT + 2 * processor.sequence()));
    };
  }

  private Journal copyOf(String name) throws IOException {
    Path folder = Files.createDirectory(sandbox.channel(name));
    for (Path file : Folder.files(GOLDEN.resolve(name).resolve("journal"))) {
      Files.setPosixFilePermissions(
          Files.copy(file, folder.resolve(file.getFileName())),
          PosixFilePermissions.fromString("rw-------"));
    }
    return Journal.at(folder);
  }

  private static List<Long> valuesAfter(int inputs) {
    List<Long> values = new ArrayList<>(range(1, FIRST_LOST - 1));
    values.addAll(range(LAST_LOST + 1, PLAIN + BATCHED));
    values.addAll(range(FIRST_OUTPUT + 1, FIRST_OUTPUT + 2L * inputs));
    return values;
  }

  @Test
  void itHasItsMessagesAndCountsItsGap() throws Exception {
    Journal output = copyOf(OUTPUT);
    List<Entry> entries = replay(output);
    assertEquals(valuesAfter(PROCESSED), values(entries));
    assertEquals(entries.size(), output.verify());
    Entry afterGap = entries.get(FIRST_LOST - 1);
    assertEquals(LAST_LOST + 1, afterGap.sequence());
    assertEquals(LAST_LOST + 1 - FIRST_LOST, afterGap.lostBefore());
    assertEquals(PLAIN + BATCHED + 2 * PROCESSED, output.lastSequence());
  }

  @Test
  void itsProcessorGoesOnWhereItDied() throws Exception {
    Journal output = copyOf(OUTPUT);
    Processor processor = sandbox.keep(output.processor("strategy", copyOf(INPUT)));
    assertEquals(INPUTS - PROCESSED, processor.poll(doubling(processor), INPUTS));
    assertEquals(valuesAfter(INPUTS), values(replay(output)));
  }
}
