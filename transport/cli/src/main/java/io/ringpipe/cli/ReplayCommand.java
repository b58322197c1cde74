package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.ControlledHandler;
import io.ringpipe.Sender;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.end.MessageSource;
import io.ringpipe.internal.end.StreamSender;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.PipeWriter;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "replay",
    description = {
      "Send a journal's messages to a channel, with their types and timing.",
      "It ends with the message that was the newest when it began. --kind, --capacity, --max-message and --group describe CHANNEL."
    })
final class ReplayCommand implements Callable<Integer> {
  private static final String LABEL = "ringpipe replay";
  private static final int BATCH = 256;

  /** A sleep overshoots by about this much, so the rest of a gap is spun. */
  private static final long SPIN_NANOS = 100_000;

  static final class Target extends ChannelSettings {
    // Picocli wants a mixin's parameters to start at 0.
    @Parameters(index = "0", paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
    private String journal = "";

    @Parameters(
        index = "1",
        paramLabel = "CHANNEL",
        description = "The channel, which is created on demand.")
    private String name = "";

    @Override
    String name() {
      return name;
    }
  }

  static final class Speed implements CommandLine.ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      if (text.equalsIgnoreCase("max")) {
        return Double.POSITIVE_INFINITY;
      }
      if (!text.matches("\\d*\\.?\\d+") || Double.parseDouble(text) == 0) {
        throw new CommandLine.TypeConversionException(
            "'" + text + "' is not a speed above 0, such as 0.5 or 10, or max");
      }
      return Double.valueOf(text);
    }
  }

  @Mixin private final Target target = new Target();
  @Mixin private final ReadingOptions reading = new ReadingOptions();

  @Option(
      names = "--speed",
      paramLabel = "X",
      converter = Speed.class,
      description = "So many times as fast as it was recorded, or max for flat out. Default: 1.")
  private double speed = 1;

  private long firstTime;
  private long startedAt;
  private boolean ended;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Status status = JournalOptions.existing(target.journal);
    Journal journal = Places.journal(target.journal).label(LABEL);
    long last = status.figure(Measurement.LAST_SEQUENCE).orElseThrow();
    Channel<?> channel = target.describe(LABEL);
    Forwarder.requireDistinct(journal, channel);
    try (JournalReader reader = (JournalReader) reading.open(journal, "replay");
        Sender sender = target.withRoomFor(() -> longestMessage(journal, last), channel).sender()) {
      if (sender instanceof StreamSender stream) {
        stream.beginStream();
      }
      try {
        play(reader, sender, last);
      } catch (RuntimeException e) {
        SendCommand.abort(sender, e);
        throw e;
      }
      if (sender instanceof PipeWriter writer) {
        writer.endStream();
      }
    }
    return CommandLine.ExitCode.OK;
  }

  /** Reads ahead, since the journal's own limit would leave a ring very few slots. */
  private int longestMessage(Journal journal, long last) {
    int[] longest = {0};
    try (JournalReader reader = reading.preview(journal)) {
      ControlledHandler measure =
          (buffer, offset, length) -> {
            if (reader.sequence() > last) {
              return ControlledHandler.Action.LEAVE;
            }
            longest[0] = Math.max(longest[0], length);
            return ControlledHandler.Action.CONSUME;
          };
      do {
        ((MessageSource) reader).repair();
      } while (reader.controlledPoll(measure, Integer.MAX_VALUE) > 0);
    }
    return longest[0];
  }

  private void play(JournalReader reader, Sender sender, long last) {
    Forwarder forwarder = new Forwarder(reader, sender, "replay");
    try (Progress progress = new Progress("replayed", 0)) {
      ControlledHandler handler =
          (buffer, offset, length) -> {
            if (reader.sequence() > last) {
              ended = true;
              return ControlledHandler.Action.LEAVE;
            }
            awaitTurn(reader.timeNanos(), forwarder.count() == 0);
            forwarder.onMessage(buffer, offset, length);
            progress.update(forwarder.count());
            return ControlledHandler.Action.CONSUME;
          };
      while (!ended) {
        if (reader.controlledPoll(handler, BATCH) == 0) {
          // What looks like the end may be a dead appender's claim, or a record that is missing.
          ((MessageSource) reader).repair();
          if (reader.controlledPoll(handler, BATCH) == 0) {
            return;
          }
        }
      }
    }
  }

  /** Times count from the first message, so that delays do not add up. */
  private void awaitTurn(long time, boolean isFirst) {
    if (isFirst) {
      firstTime = time;
      startedAt = System.nanoTime();
    }
    long due = (long) ((time - firstTime) / speed);
    for (long left = due; left > 0; left = due - (System.nanoTime() - startedAt)) {
      long sleep = due - (System.nanoTime() - startedAt) - SPIN_NANOS;
      if (sleep > 0) {
        LockSupport.parkNanos(sleep);
      } else {
        Thread.onSpinWait();
      }
    }
  }
}
