package io.ringpipe.bench.worker;

import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.soak.ResourceUsage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/** What a worker's JVM holds on to. It reaches the coordinator through a file. */
public record Holdings(long descriptors, long mappings, long heapKib, long residentKib) {
  /** Counts the mappings of files in one folder, removed ones included. */
  static Holdings ofThisJvm(Path files) throws IOException {
    ResourceUsage usage = ResourceUsage.ofThisJvm();
    try (Stream<String> lines = Files.lines(Path.of("/proc/self/maps"))) {
      long mappings = lines.filter(line -> line.contains(files + "/")).count();
      return new Holdings(usage.descriptors(), mappings, usage.heapKib(), usage.residentKib());
    }
  }

  void write(Path folder, boolean sender) throws IOException {
    Files.writeString(
        file(folder, sender), descriptors + " " + mappings + " " + heapKib + " " + residentKib);
  }

  public static Holdings read(Path folder, boolean sender) throws IOException {
    String[] words = Files.readString(file(folder, sender)).split(" ", -1);
    long[] n = Stream.of(words).mapToLong(Long::parseLong).toArray();
    return new Holdings(n[0], n[1], n[2], n[3]);
  }

  private static Path file(Path folder, boolean sender) {
    return folder.resolve(sender ? "holdings-sender" : "holdings-receiver");
  }

  public Holdings plus(Holdings other) {
    return new Holdings(
        descriptors + other.descriptors,
        mappings + other.mappings,
        heapKib + other.heapKib,
        residentKib + other.residentKib);
  }

  public Map<Metric, Double> gainedSince(Holdings before) {
    return Map.of(
        Metric.DESCRIPTORS_GAINED,
        (double) (descriptors - before.descriptors),
        Metric.MAPPINGS_GAINED,
        (double) (mappings - before.mappings),
        Metric.HEAP_GAINED,
        1024.0 * (heapKib - before.heapKib),
        Metric.RESIDENT_GAINED,
        1024.0 * (residentKib - before.residentKib));
  }
}
