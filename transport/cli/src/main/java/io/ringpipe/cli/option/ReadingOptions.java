package io.ringpipe.cli.option;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.cli.format.Terminal;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of commands that may read a journal. */
public final class ReadingOptions {
  @Option(
      names = "--from",
      paramLabel = StartingPoint.LABEL,
      converter = StartingPoint.Parser.class,
      description =
          "On a journal, where to start. A TIME is like 2026-03-02T09:30:00Z, '2026-03-02 09:30' or @1772443800, or an age like 10m. Default: oldest.")
  private @Nullable StartingPoint from;

  @Option(
      names = "--last",
      paramLabel = "N",
      description = "On a journal, start with its last N messages, in place of --from.")
  private @Nullable Long last;

  @Option(
      names = "--as",
      paramLabel = "READER",
      description =
          "On a journal, go on where the reader of this name stopped. --from or --last applies if the name is new.")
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

  public Receiver open(Channel<?> described, String command) {
    Channel<?> channel = lossy ? ChannelSettings.lossy(described) : described;
    StartingPoint start = start();
    if (start == null && reader == null && !skipDamaged) {
      return channel.receiver();
    }
    String option = start != null ? startOption() : reader != null ? "--as" : "--skip-damaged";
    Journal journal = JournalOptions.require(channel, option).skipDamaged(skipDamaged);
    if (start != null) {
      journal = start.applyTo(journal);
      if (reader != null && journal.readers().stream().anyMatch(it -> it.name().equals(reader))) {
        Terminal.warn(
            command,
            "\""
                + reader
                + "\" goes on from its place, not from "
                + startOption()
                + ". To move it, use ringpipe readers.");
      }
    }
    return reader == null ? journal.reader() : journal.reader(reader);
  }

  private @Nullable StartingPoint start() {
    if (last == null) {
      return from;
    }
    if (from != null) {
      throw new IllegalArgumentException("Give --from or --last, not both.");
    }
    long count = last;
    Settings.requireRange("--last", count, 0, Long.MAX_VALUE);
    return new StartingPoint(journal -> journal.startAtLast(count));
  }

  private String startOption() {
    return last == null ? "--from" : "--last";
  }

  /** Opens a reader that keeps no place, and sees at least what {@link #open} would. */
  public JournalReader preview(Journal journal) {
    StartingPoint start = start();
    return (start == null || reader != null ? journal : start.applyTo(journal))
        .skipDamaged(true)
        .reader();
  }

  /** Reports what was lost just before the message being handled. */
  public static void warnOfLoss(Receiver receiver, String command) {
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
