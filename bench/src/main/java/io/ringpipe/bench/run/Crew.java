package io.ringpipe.bench.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.lane.MixedUse;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.bench.worker.Holdings;
import io.ringpipe.bench.worker.Order;
import io.ringpipe.bench.worker.Schedule;
import io.ringpipe.bench.worker.Scoreboard;
import io.ringpipe.bench.worker.Tally;
import io.ringpipe.bench.worker.WorkerMain;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The workers of one lane. Between orders they are blocked on their input and use no CPU. */
final class Crew implements AutoCloseable {
  private static final long PATIENCE_NS = TimeUnit.SECONDS.toNanos(60);

  private final BlockingQueue<String> answers = new LinkedBlockingQueue<>();
  private final Set<Long> killed = ConcurrentHashMap.newKeySet();
  private final List<Process> jvms = new ArrayList<>();
  private final Workspace workspace;
  private final Setup setup;
  private final Path folder;
  private final Path files;
  private final Scoreboard scoreboard;

  Crew(Workspace workspace, Setup setup) throws IOException, InterruptedException {
    this.workspace = workspace;
    this.setup = setup;
    folder = workspace.newFolder();
    files = setup.onDisk() ? workspace.newFolderOnDisk() : folder;
    if (setup.onDisk()) {
      Files.createSymbolicLink(folder.resolve(WorkerMain.DISK), files);
    }
    scoreboard = new Scoreboard(folder);
  }

  void start(Jdk jdk, Settings settings) throws IOException, InterruptedException {
    int ends = setup.topology().ends();
    boolean crowded = settings.crowded(setup.busyEnds());
    boolean pinned = !crowded && !settings.cpus().isEmpty() && Lanes.named(setup.lane()).pinned();
    String cpus = settings.cpus().stream().map(String::valueOf).collect(Collectors.joining(","));
    for (int jvm = 0; jvm < (setup.oneJvm() ? 1 : ends); jvm++) {
      List<String> command = new ArrayList<>();
      if (!settings.cpus().isEmpty()) {
        boolean oneCpu = pinned && !setup.oneJvm();
        command.addAll(
            List.of(
                "taskset",
                "-c",
                oneCpu ? "" + settings.cpus().get(jvm % settings.cpus().size()) : cpus));
      }
      command.add(jdk.java().toString());
      command.addAll(jdk.flags());
      command.add("-Dagrona.disable.bounds.checks=" + !setup.boundsChecks());
      command.add("-Djava.io.tmpdir=" + workspace.temporary());
      command.add("-D" + MixedUse.PROPERTY + "=" + settings.mixed());
      if (setup.use() == Setup.Use.RETAIN) {
        // Or the first use of each page of the heap would count as a leak.
        command.add("-XX:+AlwaysPreTouch");
      }
      command.addAll(settings.extraFlags());
      command.addAll(List.of("-cp", classPath(settings)));
      command.addAll(List.of(WorkerMain.class.getName(), folder.toString(), "" + crowded));
      command.add(pinned && setup.oneJvm() ? cpus : "-");
      command.addAll(setup.toArguments());
      Process process = workspace.start(command);
      jvms.add(process);
      Thread listener = new Thread(() -> listen(process), "listener-" + process.pid());
      listener.setDaemon(true);
      listener.start();
    }
    all(Order.OPEN, 0, 0);
    all(Order.CONNECT, 0, 0);
  }

  private String classPath(Settings settings) {
    String own = System.getProperty("java.class.path");
    int build = Lanes.buildOf(setup.lane());
    return build == 0 ? own : settings.otherBuilds().get(build - 1) + File.pathSeparator + own;
  }

  /** Gives every member an order, and returns their tallies, the senders' first. */
  List<Tally> all(Order order, long durationNs, long amount)
      throws IOException, InterruptedException {
    scoreboard.reset();
    int ends = setup.topology().ends();
    for (int member = 0; member < ends; member++) {
      tell(member, order, durationNs, amount);
    }
    Map<Integer, Tally> tallies = new TreeMap<>();
    while (tallies.size() < ends) {
      tallies.putAll(nextAnswer(durationNs));
    }
    Compilers.awaitIdle(jvms);
    return List.copyOf(tallies.values());
  }

  /** Says when each message of the next paced turn is due. */
  void schedule(long[] dueNs) throws IOException {
    Schedule.write(folder, dueNs);
  }

  /** What a sender and a receiver hold between them. */
  Holdings holdings() throws IOException, InterruptedException {
    all(Order.LIST_HOLDINGS, 0, 0);
    return Holdings.read(folder, true).plus(Holdings.read(folder, false));
  }

  long storedBytes() throws IOException {
    try (Stream<Path> all = Files.walk(files)) {
      return all.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }

  Tally one(int member, Order order, long durationNs) throws IOException, InterruptedException {
    tell(member, order, durationNs, 0);
    Tally tally = await(member, durationNs);
    Compilers.awaitIdle(jvms);
    return tally;
  }

  void tell(int member, Order order, long durationNs, long amount) throws IOException {
    OutputStream orders = jvms.get(setup.oneJvm() ? 0 : member).getOutputStream();
    orders.write((member + " " + order + " " + durationNs + " " + amount + "\n").getBytes(UTF_8));
    orders.flush();
  }

  /** Waits for one member's answer, passing over those of the others. */
  Tally await(int member, long durationNs) throws IOException, InterruptedException {
    Tally tally;
    do {
      tally = nextAnswer(durationNs).get(member);
    } while (tally == null);
    return tally;
  }

  void kill(int member) {
    killed.add(jvms.get(member).pid());
    jvms.get(member).destroyForcibly();
  }

  void signal(int member, String signal) throws IOException, InterruptedException {
    String command = "kill -" + signal + " " + jvms.get(member).pid();
    if (workspace.start(List.of("sh", "-c", command)).waitFor() != 0) {
      throw new IOException(command + " failed");
    }
  }

  /** Lets the JVMs exit in their own time, so that a profiler can write its output. */
  void dismiss() throws IOException, InterruptedException {
    for (Process jvm : jvms) {
      jvm.getOutputStream().close();
    }
    for (Process jvm : jvms) {
      jvm.waitFor(PATIENCE_NS, TimeUnit.NANOSECONDS);
    }
  }

  @Override
  public void close() {
    jvms.forEach(Process::destroyForcibly);
    jvms.forEach(jvm -> jvm.onExit().join());
    // In this order, since a link that leads nowhere would be left behind.
    workspace.remove(folder);
    workspace.remove(files);
  }

  private Map<Integer, Tally> nextAnswer(long durationNs) throws IOException, InterruptedException {
    String line = answers.poll(PATIENCE_NS + 10 * durationNs, TimeUnit.NANOSECONDS);
    if (line == null) {
      throw new IOException("a worker gave no answer");
    }
    if (line.startsWith(WorkerMain.FAILURE)) {
      throw new IOException(line.substring(WorkerMain.FAILURE.length()));
    }
    String[] words = line.split(" ", 3);
    return Map.of(Integer.parseInt(words[1]), Tally.decode(words[2]));
  }

  private void listen(Process jvm) {
    String ending = "a worker's JVM ended";
    try (BufferedReader lines = jvm.inputReader(UTF_8)) {
      for (String line; (line = lines.readLine()) != null; ) {
        int ours = Math.max(line.indexOf(WorkerMain.ANSWER), line.indexOf(WorkerMain.FAILURE));
        if (ours >= 0) {
          answers.add(line.substring(ours));
        } else {
          System.err.println("[" + setup.lane() + " " + jvm.pid() + "] " + line);
        }
      }
    } catch (IOException e) {
      ending += ": " + e.getMessage();
    }
    if (!killed.contains(jvm.pid())) {
      answers.add(WorkerMain.FAILURE + ending);
    }
  }
}
