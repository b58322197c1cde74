package io.ringpipe.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** Holds a module to the facts of each release. A folder has a file for each. */
public final class Baselines {
  private Baselines() {}

  public static void check(String folder, Collection<String> current) throws IOException {
    check(Path.of("src/test/resources", folder), current);
  }

  /** Also writes the current facts to target/FOLDER.txt, which is the next release's baseline. */
  public static void check(Path folder, Collection<String> current) throws IOException {
    Files.write(Path.of("target", folder.getFileName() + ".txt"), current);
    List<Path> releases;
    try (Stream<Path> files = Files.list(folder)) {
      releases = files.sorted().toList();
    }
    assertFalse(releases.isEmpty(), folder + " has no baseline");
    for (Path release : releases) {
      List<String> released = Files.readAllLines(release);
      assertFalse(released.isEmpty(), release + " is empty");
      assertEquals(
          "",
          String.join("\n", ApiBreaks.between(released, current)),
          "Mend the code: " + release + " never changes");
    }
  }
}
