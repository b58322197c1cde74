package io.ringpipe.bench.run;

import io.ringpipe.bench.report.Report.Machine;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** What can be found out about this machine. */
public final class Hardware {
  private Hardware() {}

  /** The CPUs that workers can be pinned to: none where there is no taskset. */
  public static List<Integer> pinnableCpus() throws IOException {
    boolean taskset =
        Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
            .anyMatch(folder -> Files.isExecutable(Path.of(folder, "taskset")));
    Optional<String> allowed = field("/proc/self/status", "Cpus_allowed_list");
    List<Integer> cpus = new ArrayList<>();
    if (taskset && allowed.isPresent()) {
      for (String range : allowed.get().split(",", -1)) {
        String[] ends = range.split("-", -1);
        IntStream.rangeClosed(Integer.parseInt(ends[0]), Integer.parseInt(ends[ends.length - 1]))
            .forEach(cpus::add);
      }
    }
    return cpus;
  }

  static Machine describe(List<Integer> pinnedTo) throws IOException {
    return new Machine(
        field("/proc/cpuinfo", "model name").orElse("unknown CPU"),
        Runtime.getRuntime().availableProcessors(),
        field("/proc/cpuinfo", "flags").orElse("").contains("hypervisor"),
        field("/proc/meminfo", "MemTotal")
            .map(total -> Long.parseLong(total.replace(" kB", "")) / 1024 + " MiB")
            .orElse("unknown"),
        String.join(
            " ",
            System.getProperty("os.name"),
            System.getProperty("os.version"),
            System.getProperty("os.arch")),
        pinnedTo);
  }

  private static Optional<String> field(String file, String name) throws IOException {
    if (!Files.isReadable(Path.of(file))) {
      return Optional.empty();
    }
    return Files.readAllLines(Path.of(file)).stream()
        .filter(line -> line.startsWith(name))
        .map(line -> line.substring(line.indexOf(':') + 1).trim())
        .findFirst();
  }
}
