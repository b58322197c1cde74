package io.ringpipe.bench.run;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Watches the JIT compiler threads of other JVMs, where /proc shows them. */
final class Compilers {
  private static final long MAX_WAIT_NS = TimeUnit.SECONDS.toNanos(1);

  private Compilers() {}

  /**
   * Lets the compilers finish. They get only half of a core on which a worker spins, and what they
   * have left over would be taken out of the next lane's turn.
   */
  static void awaitIdle(List<Process> jvms) throws InterruptedException {
    long deadline = System.nanoTime() + MAX_WAIT_NS;
    for (Process jvm : jvms) {
      while (isCompiling(jvm) && System.nanoTime() < deadline) {
        TimeUnit.MILLISECONDS.sleep(5);
      }
    }
  }

  private static boolean isCompiling(Process jvm) {
    try (Stream<Path> threads = Files.list(Path.of("/proc/" + jvm.pid() + "/task"))) {
      for (Path thread : threads.toList()) {
        if (Files.readString(thread.resolve("stat")).contains("CompilerThre) R")) {
          return true;
        }
      }
      return false;
    } catch (IOException | UncheckedIOException noSuchThread) {
      return false;
    }
  }
}
