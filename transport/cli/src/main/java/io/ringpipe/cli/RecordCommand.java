package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "record",
    description = {
      "Append a channel's messages to a journal, with their types.",
      "A message is consumed only once the journal has it. It stops as recv does. --kind, --capacity, --max-message and --group describe CHANNEL."
    })
final class RecordCommand implements Callable<Integer> {
  private static final String LABEL = "ringpipe record";
  private static final int BATCH = 256;
  private static final int USUAL_MAX_MESSAGE_SIZE = 1 << 20;

  static final class Source extends ChannelSettings {
    @Parameters(index = "0", paramLabel = "CHANNEL", description = "The channel to record.")
    private String name = "";

    @Override
    String name() {
      return name;
    }
  }

  @Mixin private final Source source = new Source();

  @Parameters(
      index = "1",
      paramLabel = "JOURNAL",
      description = "The journal's name, or its path if that has a slash. It is created on demand.")
  private String name = "";

  @Mixin private final JournalOptions options = new JournalOptions();
  @Mixin private final ReadingOptions reading = new ReadingOptions();
  @Mixin private final Drain drain = new Drain();

  @Override
  public Integer call() throws IOException, InterruptedException {
    drain.check();
    Journal journal = options.applyToJournal(Places.journal(name).label(LABEL));
    if (Files.isRegularFile(journal.path())) {
      throw new IOException(
          journal.path() + " is not a journal. The order is: ringpipe record CHANNEL JOURNAL.");
    }
    Channel<?> channel = source.describe(LABEL);
    Forwarder.requireDistinct(channel, journal);
    try (Receiver receiver = reading.open(channel, "record");
        Appender appender = withRoomFor(receiver.maxMessageSize(), journal).appender();
        Progress progress = new Progress("recorded", 0)) {
      Forwarder forwarder = new Forwarder(receiver, appender, "record");
      drain.run(
          receiver,
          most -> {
            int taken = receiver.poll(forwarder, (int) Math.min(most, BATCH));
            progress.update(forwarder.count());
            return taken;
          });
    }
    return CommandLine.ExitCode.OK;
  }

  /** Has a new journal take the longest message that the channel can carry. */
  private static Journal withRoomFor(int longest, Journal journal) {
    return longest > USUAL_MAX_MESSAGE_SIZE && !FolderObject.isAt(journal.path())
        ? journal.maxMessageSize(longest)
        : journal;
  }
}
