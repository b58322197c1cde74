package io.ringpipe.cli.option;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses points in time as people type them, and as other programs print them. */
final class Moments {
  static final String EXAMPLES =
      "a time such as '2026-03-02 09:30:00', 2026-03-02T09:30+0530 or @1772443800, or an age such as 10m";

  private static final Pattern AGE = Pattern.compile("[\\d.]+\\s*[a-z]+");
  private static final Pattern EPOCH = Pattern.compile("@(\\d{1,19})(\\.\\d{1,9})?");
  private static final Pattern CALENDAR =
      Pattern.compile(
          "(?<date>\\d{4}-\\d\\d-\\d\\d)?(?:(?:^|T|\\s+)(?<time>\\d\\d?:\\d\\d(?::\\d\\d(?:[.,]\\d{1,9})?)?)"
              + "\\s*(?<zone>Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d){0,2})?)?");

  /** An epoch with more digits than this is in milliseconds, microseconds or nanoseconds. */
  private static final int DIGITS_OF_SECONDS = 11;

  private Moments() {}

  /** Throws {@link DateTimeException} for text that is no time. A time with no offset is local. */
  static Instant parse(String typed, Clock clock) {
    String text = typed.strip();
    if (AGE.matcher(text).matches()) {
      return clock.instant().minus(new Quantities.Time().convert(text));
    }
    Matcher epoch = EPOCH.matcher(text);
    if (epoch.matches()) {
      int thousands = Math.max(0, (epoch.group(1).length() - DIGITS_OF_SECONDS + 2) / 3);
      BigInteger[] secondsAndNanos =
          new BigDecimal(text.substring(1))
              .movePointRight(9 - 3 * thousands)
              .toBigInteger()
              .divideAndRemainder(BigInteger.TEN.pow(9));
      return Instant.ofEpochSecond(secondsAndNanos[0].longValue(), secondsAndNanos[1].longValue());
    }
    Matcher calendar = CALENDAR.matcher(text.toUpperCase(Locale.ROOT));
    return !text.isEmpty() && calendar.matches()
        ? ofCalendar(calendar, clock)
        : ZonedDateTime.parse(text).toInstant();
  }

  private static Instant ofCalendar(Matcher parts, Clock clock) {
    String date = parts.group("date");
    String time = parts.group("time");
    String offset = parts.group("zone");
    ZoneId zone =
        offset == null
            ? clock.getZone()
            : Character.isLetter(offset.charAt(0)) ? ZoneOffset.UTC : ZoneOffset.of(offset);
    return ZonedDateTime.of(
            date == null ? LocalDate.now(clock.withZone(zone)) : LocalDate.parse(date),
            time == null
                ? LocalTime.MIDNIGHT
                : LocalTime.parse((time.charAt(1) == ':' ? "0" : "") + time.replace(',', '.')),
            zone)
        .toInstant();
  }
}
