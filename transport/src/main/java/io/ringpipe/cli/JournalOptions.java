package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.journal.Journal;
import java.io.IOException;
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
          "For a journal: sync each message that this command appends. An error on a memory file system.")
  private boolean durable;

  boolean isGiven() {
    return size != null || age != null || durable;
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

  static Journal require(Object described, String option) {
    if (described instanceof Journal journal) {
      return journal;
    }
    throw new IllegalArgumentException(
        option
            + " is for a journal, not for "
            + described
            + ". Add --kind journal, or leave it out.");
  }

  /** Looks at a journal that must exist, for commands that would be wrong to create one. */
  static Status existing(String name) throws IOException {
    Status status =
        Status.named(name).orElseThrow(() -> new IOException(StatCommand.absence(name)));
    if (!status.kind().equals(Kind.JOURNAL.toString())) {
      throw new IOException(status.path() + " is a " + status.kind() + ", not a journal.");
    }
    return status;
  }
}
