package io.ringpipe.bench.locks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.bench.locks.LockWorker.Order;
import io.ringpipe.bench.run.Hardware;
import io.ringpipe.bench.run.Jdk;
import io.ringpipe.bench.run.Workspace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The coordinator's side of a {@link LockWorker}. */
final class Remote {
  private final Process process;

  /** Starts a worker on the nth CPU. Left to the scheduler, two may take turns on one. */
  Remote(Workspace workspace, Jdk jdk, Path folder, int nthCpu)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    List<Integer> cpus = Hardware.pinnableCpus();
    if (nthCpu < cpus.size()) {
      command.addAll(List.of("taskset", "-c", cpus.get(nthCpu).toString()));
    }
    command.add(jdk.java().toString());
    command.addAll(jdk.flags());
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(LockWorker.class.getName(), folder.toString()));
    process = workspace.start(command);
  }

  void tell(Order order, Guard guard, long... numbers) throws IOException {
    StringBuilder line = new StringBuilder(order + " " + guard);
    Arrays.stream(numbers).forEach(number -> line.append(' ').append(number));
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  double[] answer() throws IOException {
    String line = process.inputReader(UTF_8).readLine();
    if (line == null) {
      throw new IOException("a worker's JVM ended");
    }
    return Arrays.stream(line.split(" ")).mapToDouble(Double::parseDouble).toArray();
  }

  double[] ask(Order order, Guard guard) throws IOException {
    tell(order, guard);
    return answer();
  }

  /** Sends SIGKILL. */
  void kill() {
    process.toHandle().destroyForcibly();
  }
}
