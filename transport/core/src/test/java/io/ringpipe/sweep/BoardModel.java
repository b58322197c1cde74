package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The contract of a board: each key is an atomic register. A read gives a value that the key had
 * during it, and never one older than an earlier read gave. A value is named by its sequence
 * number.
 */
final class BoardModel {
  static final long ABSENT = 0;

  private static final class History {
    final List<Long> values = new ArrayList<>(List.of(ABSENT));

    /** The index of the newest value that is known to have been current. */
    int known;

    int last() {
      return values.size() - 1;
    }
  }

  private final Map<Long, History> keys = new TreeMap<>();

  private History of(long key) {
    return keys.computeIfAbsent(key, unknown -> new History());
  }

  void changing(long key, long value) {
    of(key).values.add(value);
  }

  void changed(long key) {
    of(key).known = of(key).last();
  }

  /** Returns the keys whose last change was begun by a writer that died. */
  List<Long> inDoubt() {
    return keys.keySet().stream().filter(key -> of(key).known < of(key).last()).toList();
  }

  /** Forgets a change that a dead writer's successor did not find. */
  void withdraw(long key) {
    History history = of(key);
    assertFalse(history.known == history.last(), "A change was read, and then was gone");
    history.values.remove(history.last());
  }

  long current(long key) {
    return of(key).values.get(of(key).known);
  }

  long size() {
    return keys.keySet().stream().filter(key -> current(key) != ABSENT).count();
  }

  Read beginRead() {
    return new Read();
  }

  /** One call of a reader. */
  final class Read {
    private final Map<Long, Integer> knownAtStart = new TreeMap<>();

    private Read() {
      keys.forEach((key, history) -> knownAtStart.put(key, history.known));
    }

    private List<Long> possible(long key) {
      return of(key).values.subList(knownAtStart.getOrDefault(key, 0), of(key).values.size());
    }

    void found(long key, long value) {
      List<Long> possible = possible(key);
      int place = possible.indexOf(value);
      assertTrue(place >= 0, () -> "Key " + key + " has " + value + ", not one of " + possible);
      of(key).known = Math.max(of(key).known, knownAtStart.getOrDefault(key, 0) + place);
    }

    void listed(long key, boolean present) {
      assertTrue(
          possible(key).stream().anyMatch(value -> present == (value != ABSENT)),
          () -> "Key " + key + " is wrongly " + (present ? "listed" : "left out"));
    }
  }
}
