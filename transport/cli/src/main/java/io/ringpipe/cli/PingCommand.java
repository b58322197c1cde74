package io.ringpipe.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.PeerLostException;
import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import net.openhft.chronicle.core.util.Histogram;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "ping",
    description = {
      "Time round trips on this host, to a JVM that it starts.",
      "One message is under way at a time. It leaves no process or file behind."
    })
final class PingCommand implements Callable<Integer> {
  private static final int MAX_SIZE = 16 << 20;

  @Option(names = "--count", paramLabel = "N", description = "Round trips. Default: 100000.")
  private int count = 100_000;

  @Option(
      names = "--warmup",
      paramLabel = "N",
      description = "Untimed round trips before those. Default: 100000.")
  private int warmup = 100_000;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description = "Bytes in a message, from 8 to 16m. Default: 32.")
  private long size = 32;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      converter = ChannelKinds.Unlinkable.class,
      completionCandidates = ChannelKinds.Unlinkable.class,
      description = "One of ${COMPLETION-CANDIDATES}, both ways. Default: pipe.")
  private Kind kind = Kind.PIPE;

  @Option(
      names = "--wait",
      paramLabel = "HOW",
      converter = WaitingConverter.class,
      description = "spin-then-sleep (the default), spin (needs two free cores) or sleep.")
  private Waiting waiting = Waiting.SPIN_THEN_SLEEP;

  static final class WaitingConverter implements CommandLine.ITypeConverter<Waiting> {
    @Override
    public Waiting convert(String text) {
      for (Waiting choice : Waiting.values()) {
        if (word(choice).equalsIgnoreCase(text)) {
          return choice;
        }
      }
      throw new CommandLine.TypeConversionException(
          "'" + text + "' is not spin-then-sleep, spin or sleep");
    }
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Settings.requireRange("--count", count, 1, Integer.MAX_VALUE);
    Settings.requireRange("--warmup", warmup, 0, Integer.MAX_VALUE);
    Settings.requireRange("--size", size, Long.BYTES, MAX_SIZE);
    Histogram nanos = new Histogram();
    CountDownLatch signalled = new CountDownLatch(1);
    try (PingSession session = new PingSession()) {
      closeAtExit(session, signalled);
      PingSession.Link link = session.connect(kind, waiting, (int) size);
      time(link, warmup, new Histogram());
      time(link, count, nanos);
    } catch (IOException | PeerLostException | ChannelRemovedException e) {
      // Ctrl-C reaches both JVMs, and the other may go first. That is no failure to report.
      if (signalled.await(200, MILLISECONDS)) {
        return CommandLine.ExitCode.SOFTWARE;
      }
      throw e;
    }
    Terminal.print(describe(nanos));
    return CommandLine.ExitCode.OK;
  }

  private static void closeAtExit(PingSession session, CountDownLatch signalled) {
    Runnable hook =
        () -> {
          signalled.countDown();
          session.close();
        };
    Runtime.getRuntime().addShutdownHook(new Thread(hook));
  }

  private static void time(PingSession.Link link, int trips, Histogram nanos)
      throws IOException, InterruptedException {
    for (int trip = 0; trip < trips; trip++) {
      nanos.sampleNanos(link.roundTrip());
    }
  }

  private String describe(Histogram nanos) {
    Table<Histogram> table = new Table<>(List.of(nanos)).right("MIN", all -> micros(all.min()));
    for (String percent : List.of("50", "90", "99", "99.9", "99.99")) {
      table.right("P" + percent, all -> micros(all.percentile(Double.parseDouble(percent) / 100)));
    }
    return nanos.totalCount()
        + " round trips of "
        + size
        + " bytes over a "
        + word(kind)
        + " each way ("
        + word(waiting)
        + "), in microseconds:\n"
        + table.right("MAX", all -> micros(all.max()));
  }

  private static String micros(double nanos) {
    return String.format(Locale.ROOT, "%.2f", nanos / 1000);
  }

  private static String word(Enum<?> choice) {
    return choice.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
