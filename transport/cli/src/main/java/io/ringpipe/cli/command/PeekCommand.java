package io.ringpipe.cli.command;

import io.ringpipe.ControlledHandler;
import io.ringpipe.cli.format.JsonFormat;
import io.ringpipe.cli.format.MessageFormat;
import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.EndingPoint;
import io.ringpipe.cli.option.JournalOptions;
import io.ringpipe.cli.option.Places;
import io.ringpipe.cli.option.ReadingOptions;
import io.ringpipe.cli.option.StartingPoint;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.end.MessageSource;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.kind.Viewable;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "peek",
    description = {
      "Show what a pipe, ring, broadcast, journal or board holds, one message on each line.",
      "It consumes nothing, takes no seat and changes nothing."
    })
final class PeekCommand implements Callable<Integer> {
  private static final int BLOCK_CHARACTERS = 64 * 1024;

  @Parameters(paramLabel = "NAME", description = "The object's name, or its path.")
  private String name = "";

  @Option(names = "--hex", description = "Print each message in hexadecimal.")
  private boolean hex;

  @Option(names = "--json", description = "Print each message as a line of JSON.")
  private boolean json;

  @Option(names = "--last", paramLabel = "N", description = "Show only the last N messages.")
  private @Nullable Long last;

  @Option(
      names = "--from",
      paramLabel = StartingPoint.LABEL,
      converter = StartingPoint.Parser.class,
      description = "On a journal, the first message to show, as for recv --from.")
  private @Nullable StartingPoint from;

  @Option(
      names = "--until",
      paramLabel = "NUMBER|TIME",
      converter = EndingPoint.Parser.class,
      description = "On a journal, the last message or time to show. Default: the newest.")
  private @Nullable EndingPoint until;

  @Option(
      names = "--skip-damaged",
      description = "On a journal, pass damaged records. Losses go to stderr.")
  private boolean skipDamaged;

  private final Deque<PeekedMessage> lastMessages = new ArrayDeque<>();
  private final StringBuilder block = new StringBuilder();

  @Override
  public Integer call() throws IOException {
    if (hex && json) {
      throw new IllegalArgumentException("Give --hex or --json, not both.");
    }
    if (last != null) {
      Settings.requireRange("--last", last, 0, Long.MAX_VALUE);
    }
    try {
      try {
        peek();
      } finally {
        // Also after damage: the messages before it are good.
        lastMessages.forEach(this::print);
        flush();
      }
    } catch (UncheckedIOException e) {
      throw new IOException(e.getMessage(), e);
    }
    return CommandLine.ExitCode.OK;
  }

  private void peek() throws IOException {
    try (Segment view = Opener.view(Places.of(name))) {
      if (view == null) {
        throw new IOException(Places.absence(name));
      }
      Kind kind = view.shape().kind();
      if (kind == Kind.JOURNAL) {
        peekJournal();
      } else if (from != null || until != null || skipDamaged) {
        throw new IllegalArgumentException(
            "--from, --until and --skip-damaged are for a journal, not for %s %s. Use --last."
                .formatted(kind, view.path()));
      } else {
        Kinds.layoutOf(view).peek(view, this::take);
      }
    }
  }

  private void peekJournal() throws IOException {
    Status status = JournalOptions.existing(name);
    // A damaged journal's end is not known, and the reader must get to the damage to report it.
    long newest = status.damage().isPresent() ? Long.MAX_VALUE : status.sent();
    EndingPoint end = Objects.requireNonNullElse(until, EndingPoint.NONE);
    try (JournalReader reader = (JournalReader) ((Viewable) journal(status)).readOnlyReader()) {
      ControlledHandler handler =
          (buffer, offset, length) -> {
            if (reader.sequence() > newest || !end.includes(reader.sequence(), reader.time())) {
              return ControlledHandler.Action.LEAVE;
            }
            ReadingOptions.warnOfLoss(reader, "peek");
            byte[] payload = new byte[length];
            buffer.getBytes(offset, payload);
            take(
                new PeekedMessage(
                    reader.sequence(),
                    Optional.of(reader.time()),
                    OptionalInt.of(reader.type()),
                    OptionalLong.empty(),
                    payload));
            return ControlledHandler.Action.CONSUME;
          };
      do {
        // What looks like the end may be a dead appender's claim, or a record that is missing.
        ((MessageSource) reader).repair();
      } while (reader.controlledPoll(handler, Integer.MAX_VALUE) > 0);
    }
  }

  private Journal journal(Status status) {
    Journal journal = Places.journal(name).skipDamaged(skipDamaged);
    if (from != null) {
      return from.applyTo(journal);
    }
    // By number, since the end may have moved on since the status was taken.
    return last != null && until == null && last < status.depth()
        ? journal.startAt(status.sent() - last + 1)
        : journal;
  }

  private void take(PeekedMessage message) {
    if (last == null) {
      print(message);
    } else {
      lastMessages.addLast(message);
      if (lastMessages.size() > last) {
        lastMessages.removeFirst();
      }
    }
  }

  private void print(PeekedMessage message) {
    block.append(
        json
            ? JsonFormat.of(message)
            : hex ? MessageFormat.hex(message) : MessageFormat.text(message));
    if (block.length() >= BLOCK_CHARACTERS) {
      flush();
    }
  }

  private void flush() {
    try {
      Terminal.print(block.toString());
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    } finally {
      block.setLength(0);
    }
  }
}
