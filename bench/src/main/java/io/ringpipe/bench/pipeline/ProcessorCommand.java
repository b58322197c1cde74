package io.ringpipe.bench.pipeline;

import com.sun.management.ThreadMXBean;
import io.ringpipe.MessageHandler;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.report.Spread;
import io.ringpipe.bench.run.Workspace;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.journal.Processor;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.IntSupplier;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Measures a processor's rate, allocation and restart, in alternating turns on one thread. */
@Command(
    name = "processor",
    description = "Measures a processor beside a plain reader and appender, and prints Markdown.")
public final class ProcessorCommand implements Callable<Integer> {
  private static final int MESSAGE_LENGTH = 32;
  private static final int POLL_LIMIT = 256;
  private static final int RESTARTS_PER_TURN = 20;
  private static final String NAME = "bench";
  private static final Processor.Handler FORWARD =
      (buffer, offset, length, out) -> out.send(buffer, offset, length);

  @Option(names = "--rounds", paramLabel = "N", description = "Default: 24, after 12 to warm up.")
  private int rounds = 24;

  @Option(names = "--messages", paramLabel = "N", description = "In a turn. Default: 1000000.")
  private int messages = 1_000_000;

  @Spec
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  private CommandSpec spec;

  private record Turn(double nanos, double bytes) {}

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (rounds < 1 || messages < 1) {
      throw new ParameterException(spec.commandLine(), "Every number must be positive.");
    }
    PrintWriter out = spec.commandLine().getOut();
    out.println("| Measure | Median, with quartiles |\n| --- | --- |");
    try (Workspace workspace = new Workspace()) {
      Path folder = workspace.newFolder();
      measureRates(out, folder);
      measureRestarts(out, folder, "a processor that has just sent", false);
      measureRestarts(out, workspace.newFolder(), "one that last sent long ago", true);
    }
    out.flush();
    return ExitCode.OK;
  }

  private static Journal filled(Journal journal, long count) throws InterruptedException {
    byte[] message = new byte[MESSAGE_LENGTH];
    try (Appender appender = journal.appender()) {
      for (long sent = 0; sent < count; sent++) {
        appender.send(message);
      }
    }
    return journal;
  }

  private void measureRates(PrintWriter out, Path folder) throws InterruptedException {
    Journal input = filled(Journal.at(folder.resolve("input")), messages);
    Journal output = Journal.at(folder.resolve("output"));
    double[] rates = new double[rounds];
    double[] ratios = new double[rounds];
    double[] bytes = new double[rounds];
    for (int round = -rounds / 2; round < rounds; round++) {
      boolean plainFirst = round % 2 == 0;
      Turn first = forward(input, output, plainFirst);
      Turn second = forward(input, output, !plainFirst);
      Turn processor = plainFirst ? second : first;
      if (round >= 0) {
        rates[round] = 1e3 / processor.nanos;
        ratios[round] = (plainFirst ? first : second).nanos / processor.nanos;
        bytes[round] = processor.bytes;
      }
    }
    print(out, "A processor's rate, in millions a second", rates);
    print(out, "That, to a named reader and an appender", ratios);
    print(out, "Bytes allocated for a message, new files included", bytes);
  }

  /** Passes the whole input on to a new output, and removes that again. */
  private Turn forward(Journal input, Journal output, boolean plain) {
    Turn turn = plain ? forwardPlainly(input, output) : process(input, output);
    if (output.verify() != messages) {
      throw new VerificationException("The output does not have one message for each input");
    }
    input.dropReader(NAME);
    IoUtil.delete(output.path().toFile(), false);
    return turn;
  }

  private Turn forwardPlainly(Journal input, Journal output) {
    try (JournalReader reader = input.reader(NAME);
        Appender appender = output.appender()) {
      MessageHandler handler = appender::trySend;
      return time(() -> reader.poll(handler, POLL_LIMIT));
    }
  }

  private Turn process(Journal input, Journal output) {
    try (Processor processor = output.processor(NAME, input)) {
      return time(() -> processor.poll(FORWARD, POLL_LIMIT));
    }
  }

  private Turn time(IntSupplier poll) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocated = threads.getCurrentThreadAllocatedBytes();
    long start = System.nanoTime();
    for (int done = 0; done < messages; ) {
      done += poll.getAsInt();
    }
    double nanos = (double) (System.nanoTime() - start);
    double bytes = (double) (threads.getCurrentThreadAllocatedBytes() - allocated);
    return new Turn(nanos / messages, bytes / messages);
  }

  private void measureRestarts(PrintWriter out, Path folder, String who, boolean sentLongAgo)
      throws InterruptedException {
    Runnable small = restarter(folder, messages, sentLongAgo);
    Runnable large = restarter(folder, 10L * messages, sentLongAgo);
    double[] ratios = new double[rounds];
    for (int round = -rounds / 2; round < rounds; round++) {
      boolean smallFirst = round % 2 == 0;
      double first = timeRestarts(smallFirst ? small : large);
      double second = timeRestarts(smallFirst ? large : small);
      if (round >= 0) {
        ratios[round] = smallFirst ? second / first : first / second;
      }
    }
    print(out, "Restart in journals ten times larger, of " + who, ratios);
  }

  /** Makes two journals of so many messages, and returns what restarts their processor. */
  private static Runnable restarter(Path folder, long count, boolean sentLongAgo)
      throws InterruptedException {
    Journal input = filled(Journal.at(folder.resolve("input-" + count)), count);
    Journal output = Journal.at(folder.resolve("output-" + count));
    try (Processor processor = output.processor(NAME, input)) {
      processor.poll(FORWARD, 1);
      Processor.Handler rest = sentLongAgo ? (buffer, offset, length, batch) -> {} : FORWARD;
      for (long done = 1; done < count; ) {
        done += processor.poll(rest, POLL_LIMIT);
      }
    }
    if (sentLongAgo) {
      filled(output, count);
    }
    return () -> {
      try (Processor processor = output.processor(NAME, input)) {
        if (processor.poll(FORWARD, 1) != 0) {
          throw new VerificationException("A restarted processor got an input again");
        }
      }
    };
  }

  private static double timeRestarts(Runnable restart) {
    long start = System.nanoTime();
    for (int count = 0; count < RESTARTS_PER_TURN; count++) {
      restart.run();
    }
    return (double) (System.nanoTime() - start);
  }

  private static void print(PrintWriter out, String measure, double[] values) {
    out.println("| " + measure + " | " + Spread.of(values).orElseThrow() + " |");
  }
}
