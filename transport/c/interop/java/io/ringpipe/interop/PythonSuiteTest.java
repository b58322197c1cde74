package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.util.List;
import org.junit.jupiter.api.Test;

/** Runs the tests of the Python package. */
class PythonSuiteTest {
  @Test
  void pytestPasses() throws Exception {
    Tools.requirePython("the Python tests");
    ProcessBuilder pytest =
        NativeBuild.python(
            "-m", "pytest", "-q", "-rs", "-p", "no:cacheprovider", "../python/tests");
    List<String> lines = NativeBuild.run("pytest", pytest).lines().toList();
    lines.stream().filter(line -> line.startsWith("SKIPPED")).forEach(System.out::println);
    System.out.println("Python: " + lines.get(lines.size() - 1));
    assertFalse(
        Tools.areRequired() && lines.stream().anyMatch(line -> line.contains("needs Java")),
        "Some Python tests were skipped for want of ringpipe.jar. Run `mvn verify`.");
  }
}
