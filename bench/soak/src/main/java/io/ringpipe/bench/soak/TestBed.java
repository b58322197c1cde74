package io.ringpipe.bench.soak;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.agrona.IoUtil;
import org.jspecify.annotations.Nullable;

/** Where the JVMs of a soak live. Its processes and files go however the soak ends. */
final class TestBed implements AutoCloseable {
  /** The ways in which ends can be set apart. Each needs privileges. */
  enum Isolation {
    PID_NAMESPACE,
    TMPFS,
    SECOND_USER
  }

  private static final int WARM_UP_MILLIS = 600;
  private static final String SECOND_USER = "nobody";
  private static final List<String> UNSHARE_PID = List.of("unshare", "--pid", "--kill-child");
  private static final String HOLD_TMPFS =
      "mount -t tmpfs -o size=2m,mode=1777 soak \"$0\" && echo mounted && exec cat";

  private final List<Process> processes = new ArrayList<>();
  private final Set<Isolation> isolations = EnumSet.noneOf(Isolation.class);
  private final Map<String, Integer> traitCounts = new TreeMap<>();
  private final Thread hook = new Thread(this::cleanUp, "soak clean-up");
  private final Path root;
  private final Path channels;
  private List<String> enterTmpfs = List.of();
  private List<String> changeUser = List.of();
  private @Nullable LaunchFiles launchFiles;
  private @Nullable LaunchFiles oldLaunchFiles;
  private String group = "";
  private int started;
  private boolean cleanedUp;

  TestBed() throws IOException {
    root = Files.createTempDirectory("ringpipe-soak-");
    channels = root.resolve("channels");
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Sets up what the machine allows, and reports what it does not. */
  synchronized void prepare(Set<Isolation> wanted, @Nullable Path oldJar, Consumer<String> report)
      throws IOException, InterruptedException {
    requireRunning();
    Files.createDirectory(channels);
    for (Isolation isolation : wanted) {
      try {
        switch (isolation) {
          case PID_NAMESPACE -> run(UNSHARE_PID, "true");
          case TMPFS -> mountTmpfs();
          case SECOND_USER -> admitSecondUser();
        }
        isolations.add(isolation);
      } catch (IOException refused) {
        report.accept("SKIPPED " + isolation + ": " + refused.getMessage());
      }
    }
    launchFiles = prepareLaunchFiles(null, report);
    if (oldJar != null) {
      oldLaunchFiles = prepareLaunchFiles(oldJar, report);
    }
  }

  private void mountTmpfs() throws IOException, InterruptedException {
    Process holder =
        start(
            new ProcessBuilder("unshare", "--mount", "sh", "-c", HOLD_TMPFS, channels.toString())
                .redirectErrorStream(true));
    String answer = holder.inputReader(UTF_8).readLine();
    if (!"mounted".equals(answer)) {
      throw new IOException(answer);
    }
    List<String> enter = List.of("nsenter", "--mount", "--target", Long.toString(holder.pid()));
    run(enter, "true");
    enterTmpfs = enter;
  }

  private void admitSecondUser() throws IOException, InterruptedException {
    String name = run(List.of(), "id", "-gn", SECOND_USER);
    List<String> change =
        List.of("setpriv", "--reuid", SECOND_USER, "--regid", name, "--clear-groups");
    run(change, "test", "-x", LaunchFiles.java(), "-a", "-x", String.valueOf(root.getParent()));
    group = name;
    changeUser = change;
    share(root);
    share(channels);
  }

  private void share(Path path) throws IOException {
    if (!group.isEmpty()) {
      PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
      view.setGroup(
          path.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByGroupName(group));
      view.setPermissions(PosixFilePermissions.fromString("rwxrwx---"));
    }
  }

  private LaunchFiles prepareLaunchFiles(@Nullable Path oldJar, Consumer<String> report)
      throws IOException, InterruptedException {
    Path folder = root.resolve(oldJar == null ? "launch" : "launch-old");
    LaunchFiles prepared = new LaunchFiles(folder, oldJar);
    Path scratch = Files.createTempDirectory(root, "warm-up");
    Path errors = root.resolve("stderr");
    Process archiver =
        start(
            new ProcessBuilder(prepared.archiver(scratch.resolve("first")))
                .redirectError(errors.toFile()));
    ChildJvm child = new ChildJvm(archiver, prepared.release, false, errors, "archiver");
    if (ChildMain.READY.equals(child.answer())) {
      warmUp(child, scratch);
    }
    archiver.getOutputStream().close();
    if (archiver.waitFor() != 0) {
      report.accept("SKIPPED the class archive, so JVMs start slowly: " + child.describeExit());
    }
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.toList()) {
        share(file);
      }
    }
    return prepared;
  }

  private void warmUp(ChildJvm child, Path scratch) throws IOException, InterruptedException {
    for (Subject subject : Subject.values()) {
      if (!child.release.takesPartIn(subject)) {
        continue;
      }
      Path channel = scratch.resolve(subject.name());
      Path ledger = Files.createFile(scratch.resolve("ledger-" + subject));
      for (int end : new int[] {0, subject.senders}) {
        child.order(ChildMain.WORK, subject, channel, "", ledger, end, end, 1);
      }
    }
    // A class that is not loaded by then only costs each JVM a little time.
    Thread.sleep(WARM_UP_MILLIS);
  }

  private String run(List<String> prefix, String... command)
      throws IOException, InterruptedException {
    List<String> words = Stream.concat(prefix.stream(), Stream.of(command)).toList();
    Process process = start(new ProcessBuilder(words).redirectErrorStream(true));
    String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    if (process.waitFor() != 0) {
      throw new IOException(String.join(" ", words) + " failed. " + output);
    }
    return output;
  }

  private Process start(ProcessBuilder builder) throws IOException {
    processes.removeIf(process -> !process.isAlive());
    Process process = builder.start();
    processes.add(process);
    return process;
  }

  /** Starts a JVM. The traits come round at different periods, so that all mixtures occur. */
  synchronized ChildJvm startJvm(Subject subject) throws IOException, InterruptedException {
    requireRunning();
    int number = started++;
    String backEnd = number % 3 == 1 ? "portable" : "linux";
    List<String> traits = new ArrayList<>(List.of(backEnd + " back end"));
    List<String> command = new ArrayList<>(enterTmpfs);
    boolean forked = isolations.contains(Isolation.PID_NAMESPACE) && number % 4 == 2;
    if (forked) {
      command.addAll(UNSHARE_PID);
      traits.add("own PID namespace");
    }
    if (isolations.contains(Isolation.SECOND_USER) && number % 5 == 3) {
      command.addAll(changeUser);
      traits.add("second user");
    }
    if (isolations.contains(Isolation.TMPFS)) {
      traits.add("private tmpfs");
    }
    LaunchFiles files = Objects.requireNonNull(launchFiles);
    if (oldLaunchFiles != null
        && oldLaunchFiles.release.takesPartIn(subject)
        && number % 7 % 2 == 1) {
      files = oldLaunchFiles;
      traits.add(files.release.title);
    }
    // Not on the small tmpfs, where a portable JVM would hold the room until it collects garbage.
    Path warmUp = root.resolve("warm-up-" + number);
    command.addAll(files.child(backEnd, warmUp, subject));
    traits.forEach(trait -> traitCounts.merge(trait, 1, Integer::sum));
    Path errors = root.resolve("stderr-" + number);
    Process process = start(new ProcessBuilder(command).redirectError(errors.toFile()));
    return new ChildJvm(process, files.release, forked, errors, String.join(", ", traits));
  }

  /** Returns how many JVMs had each trait. */
  Map<String, Integer> traitCounts() {
    return traitCounts;
  }

  Path channel(Subject subject) {
    return channels.resolve(subject.name());
  }

  /** Returns the group that both users are in, or nothing if there is one user. */
  String group() {
    return group;
  }

  synchronized Path newLedgerFile(Subject subject) throws IOException, InterruptedException {
    requireRunning();
    Path path = Files.createFile(root.resolve(subject.name() + ".ledger"));
    share(path);
    return path;
  }

  synchronized void requireRunning() throws InterruptedException {
    if (cleanedUp) {
      throw new InterruptedException("The soak was stopped.");
    }
  }

  private synchronized void cleanUp() {
    cleanedUp = true;
    for (Process process : processes) {
      // A parent that is left to see its child die also reaps it.
      List<ProcessHandle> children = process.children().toList();
      children.forEach(ProcessHandle::destroyForcibly);
      children.forEach(child -> awaitReaping(process));
      process.destroyForcibly().onExit().join();
    }
    processes.clear();
    IoUtil.delete(root.toFile(), true);
  }

  private static void awaitReaping(Process parent) {
    parent.onExit().completeOnTimeout(parent, 1, SECONDS).join();
  }

  @Override
  public void close() {
    cleanUp();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      // The hook is running, and finds nothing left to do.
    }
  }
}
