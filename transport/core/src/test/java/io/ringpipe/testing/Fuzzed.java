package io.ringpipe.testing;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The tests of one fuzz target: extend it with a public class whose name ends in FuzzTest. The
 * target runs in a JVM of its own, since it may crash or hang, and since Jazzer rewrites classes.
 */
public abstract class Fuzzed {
  private static final int SECONDS_OF_FUZZING = Integer.getInteger("fuzz.seconds", 30);

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Returns good inputs, from which the others are bred. */
  protected abstract List<byte[]> seeds() throws Exception;

  /** Feeds one input to the product, and throws on any outcome that is not documented. */
  protected abstract void check(byte[] input) throws Exception;

  /** Returns a folder for the target's files, which goes with the test. */
  protected static Path folder() {
    return Path.of(System.getenv("RINGPIPE_DIR"));
  }

  @ParameterizedTest(name = "Agrona''s checks on: {0}")
  @ValueSource(booleans = {true, false})
  void survivesItsSeedsAndSeededMutations(boolean checks) throws Exception {
    Child child = sandbox.start(sandbox.java(flags(checks), FuzzDriver.class, target()));
    // The driver fails any one input that hangs, so all of them together may take longer than
    // usual.
    assertTrue(child.process().waitFor(300, SECONDS), "The target did not finish");
    List<String> output = child.remainingLines();
    assertEquals(List.of(FuzzDriver.SURVIVED), output, child.stderr());
  }

  @Tag("long")
  @ParameterizedTest(name = "Agrona''s checks on: {0}")
  @ValueSource(booleans = {true, false})
  void survivesJazzer(boolean checks) throws Exception {
    Path work = Path.of("target", "fuzz", getClass().getSimpleName()).toAbsolutePath();
    Files.createDirectories(work.resolve(FuzzDriver.CORPUS));
    Path log = work.resolve("checks-" + (checks ? "on" : "off") + ".log");
    ProcessBuilder jazzer =
        sandbox.java(
            flags(checks),
            Class.forName("com.code_intelligence.jazzer.Jazzer"),
            "--target_class=" + FuzzDriver.class.getName(),
            "--target_args=" + target(),
            "--instrumentation_includes=io.ringpipe.**",
            "--custom_hook_includes=io.ringpipe.**",
            "-timeout=" + FuzzDriver.HANG_SECONDS,
            "-max_total_time=" + SECONDS_OF_FUZZING,
            FuzzDriver.CORPUS);
    Child child = sandbox.start(jazzer.directory(work.toFile()));
    boolean ended = child.process().waitFor(SECONDS_OF_FUZZING + 300, SECONDS);
    Files.writeString(log, child.stderr());
    assertTrue(ended && child.exitCode() == 0, "See " + log + " and the input beside it");
  }

  private String target() {
    return getClass().getName();
  }

  /** Assertions check the offsets of Ringpipe's own accesses, which never pass through Agrona's. */
  private static List<String> flags(boolean checks) {
    return List.of(
        "-ea:io.ringpipe...",
        "-Xmx512m",
        "-XX:+ErrorFileToStderr",
        "-Dagrona.disable.bounds.checks=" + !checks);
  }
}
