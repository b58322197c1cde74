package io.ringpipe.cli.option;

import io.ringpipe.journal.Journal;
import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.util.function.UnaryOperator;
import picocli.CommandLine;

/** Where in a journal a reader starts, as people type it. */
public record StartingPoint(UnaryOperator<Journal> setting) {
  public static final String LABEL = "oldest|latest|NUMBER|TIME";
  static final StartingPoint OLDEST = new StartingPoint(Journal::startAtOldest);

  public Journal applyTo(Journal journal) {
    return setting.apply(journal);
  }

  public static final class Parser implements CommandLine.ITypeConverter<StartingPoint> {
    @Override
    public StartingPoint convert(String text) {
      if (text.equalsIgnoreCase("oldest")) {
        return OLDEST;
      }
      if (text.equalsIgnoreCase("latest")) {
        return new StartingPoint(Journal::startAtLatest);
      }
      try {
        if (text.matches("0*[1-9]\\d*")) {
          long sequence = Long.parseLong(text);
          return new StartingPoint(journal -> journal.startAt(sequence));
        }
        Instant time = Moments.parse(text, Clock.system(ZoneId.systemDefault()));
        return new StartingPoint(journal -> journal.startAt(time));
      } catch (DateTimeException | NumberFormatException | CommandLine.TypeConversionException e) {
        throw new CommandLine.TypeConversionException(
            "'"
                + text
                + "' is not oldest, latest, a sequence number from 1 up, "
                + Moments.EXAMPLES);
      }
    }
  }
}
