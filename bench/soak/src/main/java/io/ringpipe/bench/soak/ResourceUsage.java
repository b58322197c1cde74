package io.ringpipe.bench.soak;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/** What a JVM holds: open descriptors, live heap, and resident memory that maps no file. */
public record ResourceUsage(long descriptors, long heapKib, long residentKib) {
  /** Room for classes that load late, and for the compiler's output. */
  private static final ResourceUsage SLACK = new ResourceUsage(1, 256, 4096);

  private static final int DESCRIPTOR_SAMPLES = 21;
  private static final long NANOS_BETWEEN_SAMPLES = 1_000_000;
  private static final long NANOS_FOR_CLEANERS = 20_000_000;

  public static ResourceUsage ofThisJvm() throws IOException {
    long heap = settled(ResourceUsage::heapAfterCollection);
    long resident = 0;
    for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
      if (line.startsWith("RssAnon:")) {
        resident = Long.parseLong(line.replaceAll("\\D", ""));
      }
    }
    return new ResourceUsage(usualDescriptors(), heap / 1024, resident);
  }

  /**
   * Reads until the value stops falling. What a closed mapping leaves behind takes several
   * collections to go, since cleaners must run between them.
   */
  static long settled(LongSupplier readings) {
    long least = readings.getAsLong();
    while (true) {
      long next = readings.getAsLong();
      if (next >= least) {
        return least;
      }
      least = next;
    }
  }

  private static long heapAfterCollection() {
    LockSupport.parkNanos(NANOS_FOR_CLEANERS);
    Runtime runtime = Runtime.getRuntime();
    runtime.gc();
    return runtime.totalMemory() - runtime.freeMemory();
  }

  /** A workload that reopens its end is caught now without it, now in the middle of opening. */
  private static long usualDescriptors() throws IOException {
    long[] counts = new long[DESCRIPTOR_SAMPLES];
    for (int i = 0; i < counts.length; i++) {
      try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
        counts[i] = descriptors.count();
      }
      LockSupport.parkNanos(NANOS_BETWEEN_SAMPLES);
    }
    Arrays.sort(counts);
    return counts[counts.length / 2];
  }

  static ResourceUsage parse(String line) {
    String[] words = line.split(" ", -1);
    return new ResourceUsage(
        Long.parseLong(words[0]), Long.parseLong(words[1]), Long.parseLong(words[2]));
  }

  String line() {
    return descriptors + " " + heapKib + " " + residentKib;
  }

  boolean isFlatSince(ResourceUsage before) {
    return descriptors - before.descriptors <= SLACK.descriptors
        && heapKib - before.heapKib <= SLACK.heapKib
        && residentKib - before.residentKib <= SLACK.residentKib;
  }

  String describeSince(ResourceUsage before) {
    return "descriptors %d to %d, heap %d to %d KiB, resident %d to %d KiB"
        .formatted(
            before.descriptors,
            descriptors,
            before.heapKib,
            heapKib,
            before.residentKib,
            residentKib);
  }
}
