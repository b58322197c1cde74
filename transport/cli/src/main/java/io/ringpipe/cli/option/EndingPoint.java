package io.ringpipe.cli.option;

import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import picocli.CommandLine;

/** The last sequence number and the last time that a look at a journal includes. */
public record EndingPoint(long sequence, Instant time) {
  public static final EndingPoint NONE = new EndingPoint(Long.MAX_VALUE, Instant.MAX);

  public boolean includes(long messageSequence, Instant messageTime) {
    return messageSequence <= sequence && !messageTime.isAfter(time);
  }

  public static final class Parser implements CommandLine.ITypeConverter<EndingPoint> {
    @Override
    public EndingPoint convert(String text) {
      try {
        return text.matches("\\d+")
            ? new EndingPoint(Long.parseLong(text), Instant.MAX)
            : new EndingPoint(
                Long.MAX_VALUE, Moments.parse(text, Clock.system(ZoneId.systemDefault())));
      } catch (DateTimeException | NumberFormatException | CommandLine.TypeConversionException e) {
        throw new CommandLine.TypeConversionException(
            "'" + text + "' is not a sequence number, " + Moments.EXAMPLES);
      }
    }
  }
}
