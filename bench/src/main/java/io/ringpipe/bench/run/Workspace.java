package io.ringpipe.bench.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.IoUtil;
import org.jspecify.annotations.Nullable;

/** Owns the processes and files of a run, and removes them however the run ends. */
public final class Workspace implements AutoCloseable {
  private static final String PREFIX = "ringpipe-bench-";

  private final List<Process> processes = new ArrayList<>();
  private final Thread hook = new Thread(this::clear, "clean-up");
  private final Path memory;
  private final Path temporary;
  private final Path diskParent;
  private @Nullable Path disk;
  private int folders;
  private boolean closed;

  public Workspace() throws IOException {
    this(Path.of(System.getProperty("java.io.tmpdir")));
  }

  /** Takes the folder under which the lanes that are on disk keep their files. */
  Workspace(Path diskParent) throws IOException {
    this.diskParent = diskParent.toAbsolutePath();
    Path shm = Path.of("/dev/shm");
    temporary = Files.createTempDirectory(PREFIX);
    memory = Files.isWritable(shm) ? Files.createTempDirectory(shm, PREFIX) : temporary;
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** For what libraries unpack, which a noexec /dev/shm could not hold. */
  Path temporary() {
    return temporary;
  }

  public synchronized Path newFolder() throws IOException, InterruptedException {
    checkOpen();
    return Files.createDirectory(memory.resolve(Integer.toString(folders++)));
  }

  synchronized Path newFolderOnDisk() throws IOException, InterruptedException {
    checkOpen();
    if (disk == null) {
      disk = Files.createTempDirectory(diskParent, PREFIX);
    }
    return Files.createDirectory(disk.resolve(Integer.toString(folders++)));
  }

  synchronized void remove(Path folder) {
    IoUtil.delete(folder.toFile(), true);
  }

  public synchronized Process start(List<String> command) throws IOException, InterruptedException {
    checkOpen();
    processes.removeIf(process -> !process.isAlive());
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    processes.add(process);
    return process;
  }

  synchronized void checkOpen() throws InterruptedException {
    if (closed) {
      throw new InterruptedException("the run was stopped");
    }
  }

  @Override
  public void close() {
    if (clear()) {
      Runtime.getRuntime().removeShutdownHook(hook);
    }
  }

  private synchronized boolean clear() {
    if (closed) {
      return false;
    }
    closed = true;
    processes.forEach(Process::destroyForcibly);
    processes.forEach(process -> process.onExit().join());
    remove(memory);
    if (disk != null) {
      remove(disk);
    }
    remove(temporary);
    return true;
  }
}
