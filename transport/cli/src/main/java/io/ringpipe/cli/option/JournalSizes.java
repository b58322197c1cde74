package io.ringpipe.cli.option;

import io.ringpipe.Channel;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.journal.Journal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The sizes of a journal that is rebuilt from another's files. */
public final class JournalSizes {
  @Option(
      names = "--capacity",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description = "The longest data file, such as 64m. Default: as it was.")
  private @Nullable Long capacity;

  @Option(
      names = "--max-message",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description = "The longest message, such as 1m. Default: as it was.")
  private @Nullable Long maxMessage;

  public Journal applyTo(Journal journal) {
    Journal sized = journal;
    if (capacity != null) {
      Settings.requireRange("--capacity", capacity, 1, Channel.MAX_CAPACITY);
      sized = sized.capacity(capacity);
    }
    if (maxMessage != null) {
      Settings.requireRange("--max-message", maxMessage, 1, Channel.MAX_MESSAGE_SIZE);
      sized = sized.maxMessageSize(maxMessage.intValue());
    }
    return sized;
  }
}
