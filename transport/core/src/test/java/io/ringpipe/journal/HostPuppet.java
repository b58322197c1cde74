package io.ringpipe.journal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Runs one story in a child JVM, on a file system or as a user that the test has arranged. */
final class HostPuppet {
  private HostPuppet() {}

  public static void main(String[] args) throws Exception {
    Path folder = Path.of(args[1]);
    Journal journal = Journal.at(folder.resolve("journal"));
    switch (args[0]) {
      case "copy" -> appendToACopyOnAFullDisk(journal, folder, args[2]);
      case "quiet" -> rollByAge(journal, folder);
      default -> {
        try (Appender appender = journal.durable(true).appender()) {
          appender.send(new byte[1]);
        } catch (RingpipeException e) {
          System.out.println(e.getClass().getSimpleName());
          return;
        }
      }
    }
    System.out.println("ok");
  }

  private static void appendToACopyOnAFullDisk(Journal journal, Path folder, String option)
      throws Exception {
    Entries.append(journal, 1, 10);
    Journal copy = Journal.at(folder.resolve("copy"));
    assertTrue(
        Sandbox.succeeds(List.of("cp", "-a", option, "" + journal.path(), "" + copy.path())));
    Appender early = journal.appender();
    Path ballast = fill(folder);
    long last = 10;
    try (Appender appender = copy.appender()) {
      for (; last < 100_000; last++) {
        appender.send(Entries.message(last + 1));
      }
      fail("The disk never filled");
    } catch (NoSpaceException expected) {
      try (early) {
        Entries.append(early, 11, 10_000);
      } catch (NoSpaceException sharesItsBlocks) {
        assertEquals("--reflink=always", option);
      }
    }
    Files.delete(ballast);
    Entries.append(copy, last + 1, last + 1000);
    assertEquals(last + 1000, copy.verify());
  }

  private static Path fill(Path folder) {
    Path ballast = folder.resolve("ballast");
    try (OutputStream out = Files.newOutputStream(ballast)) {
      for (int length = 1 << 20; length >= 4096; ) {
        try {
          out.write(new byte[length]);
        } catch (IOException full) {
          length /= 16;
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return ballast;
  }

  /** Forty rolls by age, on a volume that could not hold one file of the length that they reach. */
  private static void rollByAge(Journal journal, Path folder) throws Exception {
    Journal aged = journal.retain(Duration.ofHours(1)).retain(128 << 20);
    for (int roll = 0; roll < 40; roll++) {
      Entries.append(Environments.withClockAhead(Duration.ofMinutes(16L * roll), aged), roll, roll);
    }
    int kept = Entries.replay(aged).size();
    assertTrue(kept >= 4 && kept <= 6, kept + " messages of the last hour are left");
    assertTrue(folder.toFile().getUsableSpace() > 6 << 20, "The files take too much room");

    // A burst fills the volume, and must be able to expire.
    Journal later = Environments.withClockAhead(Duration.ofDays(1), aged);
    assertThrows(NoSpaceException.class, () -> Entries.append(later, 1, 1_000_000));
    Entries.append(Environments.withClockAhead(Duration.ofDays(2), aged), 1, 10_000);
  }
}
