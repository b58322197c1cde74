package io.ringpipe.bench.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.ringpipe.bench.scenario.Setup;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/**
 * A child JVM, with a thread for each worker that it is given orders for.
 *
 * <p>Its arguments are the lane's folder, whether to yield, the CPUs to pin the workers' threads to
 * ("-" for none), and the setup. An order is a line "member order duration amount" on stdin. It
 * exits when stdin ends, so it cannot outlive the coordinator.
 */
public final class WorkerMain {
  /** Begins an answer on stdout, where a profiler may be writing too: "member tally". */
  public static final String ANSWER = "@answer ";

  /** Begins the report of a failure on stdout. */
  public static final String FAILURE = "@failure ";

  /** In the folder of a lane that is on disk, a symbolic link to where its files go. */
  public static final String DISK = "disk";

  private WorkerMain() {}

  public static void main(String[] args) throws IOException {
    Map<Integer, BlockingQueue<String[]>> inboxes = new HashMap<>();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      String[] words = line.split(" ", -1);
      int member = Integer.parseInt(words[0]);
      if (!inboxes.containsKey(member)) {
        BlockingQueue<String[]> inbox = new LinkedBlockingQueue<>();
        inboxes.put(member, inbox);
        new Thread(() -> work(args, member, inbox), "worker-" + member).start();
      }
      requireNonNull(inboxes.get(member)).add(words);
    }
    System.exit(0);
  }

  private static void work(String[] args, int member, BlockingQueue<String[]> inbox) {
    try {
      if (!args[2].equals("-")) {
        String[] cpus = args[2].split(",", -1);
        pinThisThread(cpus[member % cpus.length]);
      }
      Setup setup = Setup.fromArguments(List.of(args).subList(3, args.length));
      Worker worker = new Worker(setup, Path.of(args[0]), member, Boolean.parseBoolean(args[1]));
      while (true) {
        String[] words = inbox.take();
        Tally tally =
            worker.obey(
                Order.valueOf(words[1]), Long.parseLong(words[2]), Long.parseLong(words[3]));
        say(ANSWER + member + " " + tally.encode());
      }
    } catch (Throwable failure) {
      failure.printStackTrace();
      say(FAILURE + failure.toString().replace('\n', ' '));
    }
  }

  /** One write, so that nothing else can get into the line. */
  private static void say(String line) {
    System.out.writeBytes((line + "\n").getBytes(UTF_8));
    System.out.flush();
  }

  private static void pinThisThread(String cpu) throws IOException, InterruptedException {
    String threadId = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName().toString();
    Process taskset =
        new ProcessBuilder("taskset", "-pc", cpu, threadId)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    if (taskset.waitFor() != 0) {
      throw new IOException("taskset could not pin a thread to CPU " + cpu);
    }
  }
}
