package io.ringpipe.cli.format;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Aligned columns with one row per item. Every cell is made printable. */
public final class Table<T> {
  private final List<T> items;
  private final List<StringBuilder> lines = new ArrayList<>();

  public Table(List<T> items) {
    this.items = items;
    for (int line = 0; line <= items.size(); line++) {
      lines.add(new StringBuilder());
    }
  }

  public Table<T> left(String heading, Function<T, Object> cell) {
    return column(heading, cell, false);
  }

  public Table<T> right(String heading, Function<T, Object> cell) {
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
