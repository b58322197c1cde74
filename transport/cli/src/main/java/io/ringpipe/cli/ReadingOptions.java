package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of commands that may read a journal. */
final class ReadingOptions {
  @Option(
      names = "--from",
      paramLabel = StartingPoint.LABEL,
      converter = StartingPoint.Parser.class,
      description =
          "On a journal, where to start. A TIME is like 2026-03-02T09:30:00Z, or an age like 10m. Default: oldest.")
  private @Nullable StartingPoint from;

  @Option(
      names = "--as",
      paramLabel = "READER",
      description =
          "On a journal, go on where the reader of this name stopped. --from applies if the name is new.")
  private @Nullable String reader;

  @Option(
      names = "--skip-damaged",
      description = "On a journal, pass damaged records. Losses go to stderr.")
  private boolean skipDamaged;

  @Option(
      names = "--lossy",
      description =
          "On a broadcast, or with --as, lose messages rather than hold senders back. Losses go to stderr.")
  private boolean lossy;

  Receiver open(Channel<?> described, String command) {
    Channel<?> channel = lossy ? ChannelSettings.lossy(described) : described;
    if (from == null && reader == null && !skipDamaged) {
      return channel.receiver();
    }
    String option = from != null ? "--from" : reader != null ? "--as" : "--skip-damaged";
    Journal journal = JournalOptions.require(channel, option).skipDamaged(skipDamaged);
    if (from != null) {
      journal = from.applyTo(journal);
      if (reader != null && journal.readers().stream().anyMatch(it -> it.name().equals(reader))) {
        Terminal.warn(
            command,
            "\""
                + reader
                + "\" goes on from its place, not from --from. To move it, use ringpipe readers.");
      }
    }
    return reader == null ? journal.reader() : journal.reader(reader);
  }

  /** Opens a reader that keeps no place, and sees at least what {@link #open} would. */
  JournalReader preview(Journal journal) {
    return (from == null || reader != null ? journal : from.applyTo(journal))
        .skipDamaged(true)
        .reader();
  }

  /** Reports what was lost just before the message being handled. */
  static void warnOfLoss(Receiver receiver, String command) {
    if (receiver instanceof Subscriber subscriber) {
      warnOfLoss(command, subscriber.lostBefore(), subscriber.sequence());
    } else if (receiver instanceof JournalReader journal) {
      warnOfLoss(command, journal.lostBefore(), journal.sequence());
    }
  }

  private static void warnOfLoss(String command, long lost, long sequence) {
    if (lost > 0) {
      Terminal.warn(command, "lost " + Terminal.messages(lost) + " before message " + sequence);
    }
  }
}
