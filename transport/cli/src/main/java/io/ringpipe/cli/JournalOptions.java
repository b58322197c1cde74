package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.Description;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of commands that may create a journal, or append to one. */
final class JournalOptions {
  @Option(
      names = "--retain-size",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description =
          "For a journal: keep at most this much, such as 10g. Default: the journal's, else all.")
  private @Nullable Long size;

  @Option(
      names = "--retain-age",
      paramLabel = "TIME",
      converter = Quantities.Time.class,
      description =
          "For a journal: let messages go at this age, such as 7d. Default: the journal's, else never.")
  private @Nullable Duration age;

  @Option(
      names = "--durable",
      description =
          "For a journal: sync each message. Only for send and record. An error on a memory file system.")
  private boolean durable;

  boolean isGiven() {
    return size != null || age != null || durable;
  }

  /** For commands that append nothing. */
  void refuseDurable() {
    if (durable) {
      throw new IllegalArgumentException(
          "--durable is not stored in a journal. Give it to each send or record that must sync.");
    }
  }

  Channel<?> applyTo(Channel<?> channel) {
    return isGiven() ? applyToJournal(require(channel, firstGiven())) : channel;
  }

  Journal applyToJournal(Journal journal) {
    Journal sized = size == null ? journal : journal.retain(size);
    return (age == null ? sized : sized.retain(age)).durable(durable);
  }

  String firstGiven() {
    return size != null ? "--retain-size" : age != null ? "--retain-age" : "--durable";
  }

  static Journal require(Description<?> described, String option) {
    if (described instanceof Journal journal) {
      return journal;
    }
    throw new IllegalArgumentException(
        Files.exists(described.path())
            ? option + " is for a journal, not for " + described + ". Leave it out."
            : described.path()
                + " does not exist, and "
                + option
                + " is for a journal. Check the name, or add --kind journal to create one.");
  }

  /** Looks at a journal that must exist, for commands that would be wrong to create one. */
  static Status existing(String name) throws IOException {
    Status status =
        Places.status(name).orElseThrow(() -> new IOException(StatCommand.absence(name)));
    if (!status.kind().equals(Kind.JOURNAL.toString())) {
      throw new IOException(status.path() + " is a " + status.kind() + ", not a journal.");
    }
    return status;
  }
}
