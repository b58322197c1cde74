package io.ringpipe.cli.option;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MomentsTest {
  private static final Clock IN_PARIS =
      Clock.fixed(Instant.parse("2026-12-25T12:00:00Z"), ZoneId.of("Europe/Paris"));

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          2026-12-25 10:52:35                        | 2026-12-25T09:52:35Z
          2026-12-25 10:52:35 +0530                  | 2026-12-25T05:22:35Z
          2026-12-25T10:52:35,25-05:00               | 2026-12-25T15:52:35.250Z
          2026-12-25 10:52+02                        | 2026-12-25T08:52:00Z
          2026-12-25 10:52:35 UTC                    | 2026-12-25T10:52:35Z
          2026-12-25t10:52:35.123456789z             | 2026-12-25T10:52:35.123456789Z
          2026-07-01T10:00:00+02:00[Europe/Paris]    | 2026-07-01T08:00:00Z
          2026-07-01                                 | 2026-06-30T22:00:00Z
          9:30                                       | 2026-12-25T08:30:00Z
          10m                                        | 2026-12-25T11:50:00Z
          @0                                         | 1970-01-01T00:00:00Z
          @1798195955.5                              | 2026-12-25T10:52:35.500Z
          @1798195955001                             | 2026-12-25T10:52:35.001Z
          @1798195955000001                          | 2026-12-25T10:52:35.000001Z
          @1798195955000000001                       | 2026-12-25T10:52:35.000000001Z
          """)
  void timesAreReadAsPeopleTypeThem(String typed, String meant) {
    assertEquals(Instant.parse(meant), Moments.parse(typed, IN_PARIS));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "@", "@-1", "2026-02-30", "25:00", "10:00+25", "2026-12-25 10", "yesterday"})
  void whatIsNoTimeIsRefused(String typed) {
    assertThrows(DateTimeException.class, () -> Moments.parse(typed, IN_PARIS));
  }
}
