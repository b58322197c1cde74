package io.ringpipe.cli;

import static java.util.stream.Collectors.joining;

import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.ReaderStatus;
import io.ringpipe.inspect.Status;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.StringJoiner;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One line of JSON, all in ASCII. Scripts depend on the names: add, never rename. */
final class JsonFormat {
  private final StringJoiner fields = new StringJoiner(",", "{", "}");

  private JsonFormat() {}

  static String of(Report report) {
    return new JsonFormat()
            .text("time", report.time().truncatedTo(ChronoUnit.MILLIS))
            .text("folder", report.folder())
            .array(
                "objects",
                report.objects(),
                status -> object(status, report.rates().get(status.name())))
            .array(
                "unreadable",
                report.unreadable().entrySet(),
                file -> new JsonFormat().text("name", file.getKey()).text("error", file.getValue()))
        + "\n";
  }

  static String of(Status status) {
    return object(status, null) + "\n";
  }

  private static JsonFormat object(Status status, @Nullable Double rate) {
    JsonFormat object =
        new JsonFormat()
            .text("name", status.name())
            .text("path", status.path())
            .text("kind", status.kind())
            .text("id", Report.id(status));
    Figure.ALL.forEach(figure -> object.number(figure.field(), figure.of(status)));
    status.figures().forEach(figure -> object.literal(figure.name(), figure.value()));
    if (!status.readers().isEmpty()) {
      object.array("readers", status.readers(), JsonFormat::reader);
    }
    return object
        .literal("sent_per_second", rate == null ? null : String.format(Locale.ROOT, "%.3f", rate))
        .array("ends", status.ends(), JsonFormat::end);
  }

  private static JsonFormat end(EndStatus end) {
    JsonFormat object =
        new JsonFormat()
            .literal("seat", end.seat())
            .text("role", end.role())
            .literal("pid", end.pid())
            .text("label", end.label())
            .text("state", Report.word(end.state()))
            .number("lag", end.lag())
            .literal("blocking", end.blocking());
    return end.holdings().isEmpty()
        ? object
        : object.array("holdings", end.holdings(), JsonFormat::holding);
  }

  private static JsonFormat reader(ReaderStatus reader) {
    return new JsonFormat()
        .text("name", reader.name())
        .literal("next_sequence", reader.nextSequence())
        .literal("lag", reader.lag())
        .literal("lossy", reader.lossy())
        .literal("open", reader.isOpen())
        .literal("blocking", reader.blocking());
  }

  private static JsonFormat holding(Holding held) {
    return new JsonFormat()
        .text("type", held.type())
        .literal("id", held.id())
        .literal("age_ms", held.age().map(Duration::toMillis).orElse(null));
  }

  private JsonFormat literal(String name, @Nullable Object value) {
    fields.add("\"" + name + "\":" + value);
    return this;
  }

  private JsonFormat number(String name, OptionalLong value) {
    return literal(name, value.isPresent() ? value.getAsLong() : null);
  }

  private JsonFormat text(String name, Object value) {
    return literal(
        name,
        value.toString().chars().mapToObj(JsonFormat::escape).collect(joining("", "\"", "\"")));
  }

  private static String escape(int unit) {
    String text = String.valueOf((char) unit);
    if (unit == '"' || unit == '\\') {
      return "\\" + text;
    }
    return unit < ' ' || unit > '~' ? Terminal.spell(text) : text;
  }

  private <T> JsonFormat array(String name, Collection<T> items, Function<T, JsonFormat> format) {
    return literal(
        name, items.stream().map(format).map(String::valueOf).collect(joining(",", "[", "]")));
  }

  @Override
  public String toString() {
    return fields.toString();
  }
}
