package io.ringpipe.cli;

import io.ringpipe.journal.Journal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.util.function.UnaryOperator;
import picocli.CommandLine;

/** Where in a journal a reader starts, as people type it. */
record StartingPoint(UnaryOperator<Journal> setting) {
  static final String LABEL = "oldest|latest|NUMBER|TIME";
  static final StartingPoint OLDEST = new StartingPoint(Journal::startAtOldest);

  Journal applyTo(Journal journal) {
    return setting.apply(journal);
  }

  static final class Parser implements CommandLine.ITypeConverter<StartingPoint> {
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
        Instant time = instant(text);
        return new StartingPoint(journal -> journal.startAt(time));
      } catch (DateTimeException | NumberFormatException | CommandLine.TypeConversionException e) {
        throw new CommandLine.TypeConversionException(
            "'"
                + text
                + "' is not oldest, latest, a sequence number from 1 up, a time such as 2026-03-02T09:30:00Z, or an age such as 10m");
      }
    }

    private static Instant instant(String text) {
      if (text.matches("[\\d.]+\\s*[a-z]+")) {
        return Instant.now().minus(new Quantities.Time().convert(text));
      }
      TemporalAccessor time =
          DateTimeFormatter.ISO_DATE_TIME.parseBest(
              text.contains("T") ? text : text + "T00:00", Instant::from, LocalDateTime::from);
      return time instanceof LocalDateTime local
          ? local.atZone(ZoneId.systemDefault()).toInstant()
          : Instant.from(time);
    }
  }
}
