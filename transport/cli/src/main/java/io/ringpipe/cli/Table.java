package io.ringpipe.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Aligned columns with one row per item. Every cell is made printable. */
final class Table<T> {
  private final List<T> items;
  private final List<StringBuilder> lines = new ArrayList<>();

  Table(List<T> items) {
    this.items = items;
    for (int line = 0; line <= items.size(); line++) {
      lines.add(new StringBuilder());
    }
  }

  Table<T> left(String heading, Function<T, Object> cell) {
    return column(heading, cell, false);
  }

  Table<T> right(String heading, Function<T, Object> cell) {
    return column(heading, cell, true);
  }

  private Table<T> column(String heading, Function<T, Object> cell, boolean right) {
    List<String> cells = new ArrayList<>(List.of(heading));
    items.forEach(item -> cells.add(Terminal.printable(cell.apply(item).toString())));
    int width = cells.stream().mapToInt(Terminal::width).max().orElseThrow();
    for (int line = 0; line < cells.size(); line++) {
      String text = cells.get(line);
      String padding = " ".repeat(width - Terminal.width(text));
      lines.get(line).append(right ? padding + text : text + padding).append("  ");
    }
    return this;
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    lines.forEach(line -> text.append(line.toString().stripTrailing()).append('\n'));
    return text.toString();
  }
}
