package io.ringpipe.cli;

import static java.util.stream.Collectors.joining;

import io.ringpipe.Peer;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.ReaderStatus;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.kind.Measurement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tables for people. */
final class TextFormat {
  private static final String NOTHING = "-";

  private TextFormat() {}

  static String list(Report report) {
    return withTraffic(withRange(report, withSize(names(report))))
        + paragraph(readers(report.objects()));
  }

  /** Shows the objects with their rates, and then the ends that have not left. */
  static String top(Report report) {
    Table<Status> table =
        hasStore(report) ? withRange(report, withSize(names(report))) : names(report);
    StringBuilder text =
        new StringBuilder(
            withTraffic(table.right("SENT/S", status -> rate(report.rates().get(status.name())))));
    for (String error : report.unreadable().values()) {
      // The folder is in the heading, and would push the cause off a narrow screen.
      text.append(Terminal.printable(error.replace(report.folder() + "/", ""))).append('\n');
    }
    List<Map.Entry<String, EndStatus>> ends =
        report.objects().stream()
            .flatMap(status -> status.ends().stream().map(end -> Map.entry(status.name(), end)))
            .filter(row -> row.getValue().state() != Peer.State.LEFT)
            .toList();
    if (!ends.isEmpty()) {
      text.append('\n');
      text.append(withEnd(new Table<>(ends).left("NAME", Map.Entry::getKey), Map.Entry::getValue));
    }
    text.append(paragraph(readers(report.objects()))).append(holdingTotals(report));
    return text.toString();
  }

  static String stat(Status status) {
    StringBuilder text = new StringBuilder();
    line(text, "name", status.name());
    line(text, "path", status.path());
    line(text, "kind", status.kind());
    line(text, "id", Report.id(status));
    for (Figure figure : Figure.ALL) {
      figure.of(status).ifPresent(value -> line(text, figure.field().replace('_', ' '), value));
    }
    status.figures().forEach(figure -> line(text, figure.name().replace('_', ' '), figure.value()));
    line(text, "held up by", blockers(status, TextFormat::describe));
    if (!status.ends().isEmpty()) {
      text.append('\n');
      text.append(withEnd(new Table<>(status.ends()).right("SEAT", EndStatus::seat), end -> end));
    }
    return text + paragraph(readers(List.of(status))) + holdings(status);
  }

  /** Lists the named readers, or returns nothing if there are none. */
  static String readers(List<Status> objects) {
    record Row(Status status, ReaderStatus reader) {}
    List<Row> rows = new ArrayList<>();
    objects.forEach(status -> status.readers().forEach(it -> rows.add(new Row(status, it))));
    if (rows.isEmpty()) {
      return "";
    }
    return new Table<>(rows)
        .left("NAME", row -> row.status().name())
        .left("READER", row -> row.reader().name())
        .left("STATE", row -> row.reader().isOpen() ? "open" : "closed")
        .right("NEXT", row -> row.reader().nextSequence())
        .right("LAG", row -> row.reader().lag())
        .left("LOSSY", row -> row.reader().lossy() ? "yes" : NOTHING)
        .left("BLOCKING", row -> row.reader().blocking() ? "yes" : NOTHING)
        .toString();
  }

  private static String paragraph(String text) {
    return text.isEmpty() ? "" : "\n" + text;
  }

  private static boolean hasStore(Report report) {
    return report.objects().stream()
        .anyMatch(status -> status.figure(Measurement.FIRST_SEQUENCE).isPresent());
  }

  private static Table<Status> withSize(Table<Status> table) {
    return table.right(
        "SIZE",
        status -> size(status.fileSize() + status.figure(Measurement.STORED_BYTES).orElse(0)));
  }

  private static Table<Status> withRange(Report report, Table<Status> table) {
    return hasStore(report) ? table.right("RANGE", TextFormat::range) : table;
  }

  private static String range(Status status) {
    long first = status.figure(Measurement.FIRST_SEQUENCE).orElse(1);
    long last = status.figure(Measurement.LAST_SEQUENCE).orElse(0);
    return last < first ? NOTHING : first + "-" + last;
  }

  /** Lists each piece of work that an end has in hand. */
  private static String holdings(Status status) {
    record Row(EndStatus end, Holding held) {}
    List<Row> rows = new ArrayList<>();
    status.ends().forEach(end -> end.holdings().forEach(held -> rows.add(new Row(end, held))));
    if (rows.isEmpty()) {
      return "";
    }
    return "\n"
        + new Table<>(rows)
            .right("SEAT", row -> row.end().seat())
            .right("PID", row -> row.end().pid())
            .left("HOLDS", row -> row.held().type())
            .right("ID", row -> row.held().id())
            .right("AGE", row -> age(row.held()));
  }

  /** Sums up the work in hand, in one row for each end and type. */
  private static String holdingTotals(Report report) {
    record Row(Status status, EndStatus end, List<Holding> held) {}
    List<Row> rows = new ArrayList<>();
    for (Status status : report.objects()) {
      for (EndStatus end : status.ends()) {
        Report.holdingsByType(end).values().forEach(held -> rows.add(new Row(status, end, held)));
      }
    }
    if (rows.isEmpty()) {
      return "";
    }
    return "\n"
        + new Table<>(rows)
            .left("NAME", row -> row.status().name())
            .right("PID", row -> row.end().pid())
            .left("HOLDS", row -> row.held().get(0).type())
            .right("COUNT", row -> row.held().size())
            .right("OLDEST", row -> age(row.held().get(0)));
  }

  private static String age(Holding held) {
    return held.age()
        .map(age -> String.format(Locale.ROOT, "%.2fs", age.toMillis() / 1e3))
        .orElse(NOTHING);
  }

  static String describe(EndStatus end) {
    return end.role() + " \"" + end.label() + "\" (PID " + end.pid() + ")";
  }

  private static void line(StringBuilder text, String name, Object value) {
    text.append("%-18s %s\n".formatted(name, Terminal.printable(value.toString())));
  }

  private static Table<Status> names(Report report) {
    return new Table<>(report.objects()).left("NAME", Status::name).left("KIND", Status::kind);
  }

  private static String withTraffic(Table<Status> table) {
    return table
        .right("SENT", Status::sent)
        .right("DEPTH", Status::depth)
        .right("LOST", Status::lostMessages)
        .right("ENDS", status -> Report.ends(status, Peer.State.ATTACHED).size())
        .right("DEAD", status -> Report.ends(status, Peer.State.DIED).size())
        .left("HELD UP BY", status -> blockers(status, end -> "PID " + end.pid()))
        .toString();
  }

  private static <T> String withEnd(Table<T> table, Function<T, EndStatus> end) {
    return table
        .left("ROLE", end.andThen(EndStatus::role))
        .right("PID", end.andThen(EndStatus::pid))
        .left("STATE", end.andThen(it -> Report.word(it.state())))
        .right("LAG", end.andThen(it -> it.lag().isPresent() ? it.lag().getAsLong() : NOTHING))
        .left("BLOCKING", end.andThen(it -> it.blocking() ? "yes" : NOTHING))
        .left("LABEL", end.andThen(EndStatus::label))
        .toString();
  }

  private static String blockers(Status status, Function<EndStatus, String> name) {
    String names =
        Stream.concat(
                status.ends().stream().filter(EndStatus::blocking).map(name),
                status.readers().stream()
                    .filter(ReaderStatus::blocking)
                    .map(reader -> "reader \"" + reader.name() + "\""))
            .distinct()
            .collect(joining(", "));
    return names.isEmpty() ? NOTHING : names;
  }

  private static String rate(@Nullable Double perSecond) {
    return perSecond == null
        ? NOTHING
        : String.format(Locale.ROOT, perSecond > 0 && perSecond < 10 ? "%.1f" : "%.0f", perSecond);
  }

  private static String size(long bytes) {
    int power = Math.max(1, Math.min(3, (63 - Long.numberOfLeadingZeros(bytes)) / 10));
    return String.format(
        Locale.ROOT, "%.1f%c", bytes / Math.pow(1024, power), "kmg".charAt(power - 1));
  }
}
