package io.ringpipe.bench.soak;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The broken promises of one soak: a count of each, and the first few in words. */
final class Findings {
  enum Fault {
    LOST,
    TORN,
    UNFLAGGED_DUPLICATES,
    OUT_OF_ORDER,
    NEVER_SENT,
    JAMS,
    CRASHES,
    LEAKS
  }

  private static final int MAX_EXAMPLES = 10;

  private final Map<Fault, Long> counts = new EnumMap<>(Fault.class);
  private final List<String> examples = new ArrayList<>();

  void add(Fault fault, String example) {
    add(fault, 1, example);
  }

  void add(Fault fault, long count, String example) {
    counts.merge(fault, count, Long::sum);
    if (examples.size() < MAX_EXAMPLES) {
      examples.add(example);
    }
  }

  Map<Fault, Long> counts() {
    return counts;
  }

  List<String> examples() {
    return examples;
  }

  String summary() {
    return Arrays.stream(Fault.values())
        .map(
            fault ->
                counts.getOrDefault(fault, 0L)
                    + " "
                    + fault.name().toLowerCase(Locale.ROOT).replace('_', ' '))
        .collect(Collectors.joining(", "));
  }
}
