package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The C library reads from each golden file what the text beside it says. */
class GoldenContentsTest {
  private static final Path GOLDEN = Path.of("../core/src/test/resources/golden");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "v1/pipe",
        "v1/ring-per-slot",
        "v1/ring-in-order",
        "v1/ring-single-producer",
        "v1/broadcast",
        "v1/board",
        "service-v1/service",
        "journal-v1/journal",
        "journal-notes-v1/journal"
      })
  void itHoldsWhatItsTextSays(String name) throws Exception {
    Tools.requireCompilers("the C library's reading of the golden files");
    Path golden = GOLDEN.resolve(name);
    Path copy = sandbox.channel(golden.getFileName().toString());
    try (Stream<Path> files = Files.walk(golden)) {
      for (Path file : files.toList()) {
        Files.setPosixFilePermissions(
            Files.copy(file, copy.resolve(golden.relativize(file))),
            PosixFilePermissions.fromString(Files.isDirectory(file) ? "rwx------" : "rw-------"));
      }
    }
    Child dump =
        sandbox.start(new ProcessBuilder(NativeBuild.program("dump").toString(), copy.toString()));
    List<String> lines = dump.remainingLines();
    assertEquals(0, dump.exitCode(), dump.stderr());
    assertEquals(
        Files.readAllLines(GOLDEN.resolve(name + ".txt")).stream()
            .filter(line -> !line.startsWith("#"))
            .toList(),
        lines);
  }
}
