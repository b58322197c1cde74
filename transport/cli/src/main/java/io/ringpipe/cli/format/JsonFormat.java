package io.ringpipe.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.ringpipe.inspect.Blockage;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.ReaderStatus;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.metrics.Figure;
import io.ringpipe.internal.metrics.Metrics;
import io.ringpipe.internal.metrics.Spelling;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collection;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.StringJoiner;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One line of JSON, all in ASCII. Scripts depend on the names: add, never rename. */
public final class JsonFormat {
  private final StringJoiner fields = new StringJoiner(",", "{", "}");

  private JsonFormat() {}

  public static String of(Report report) {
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

  public static String of(Status status) {
    return object(status, null) + "\n";
  }

  /** A payload that is not UTF-8 comes in Base64. */
  public static String of(PeekedMessage message) {
    JsonFormat line = new JsonFormat().literal("number", message.number());
    message.time().ifPresent(time -> line.text("time", MessageFormat.TIME.format(time)));
    message.type().ifPresent(type -> line.literal("type", type));
    message.key().ifPresent(key -> line.literal("key", key));
    byte[] payload = message.payload();
    String text = new String(payload, UTF_8);
    line.literal("length", payload.length);
    return (Arrays.equals(text.getBytes(UTF_8), payload)
            ? line.text("text", text)
            : line.text("base64", Base64.getEncoder().encodeToString(payload)))
        + "\n";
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
    object
        .literal("damage", status.damage().map(JsonFormat::quote).orElse(null))
        .literal("blocked", status.blockage().map(JsonFormat::blockage).orElse(null));
    if (!status.readers().isEmpty()) {
      object.array("readers", status.readers(), JsonFormat::reader);
    }
    return object
        .literal("sent_per_second", rate == null ? null : String.format(Locale.ROOT, "%.3f", rate))
        .array("ends", status.ends(), JsonFormat::end);
  }

  private static JsonFormat blockage(Blockage blockage) {
    return new JsonFormat()
        .text("cause", Spelling.word(blockage.cause()))
        .text("since", blockage.since())
        .literal("seconds", seconds(blockage.duration()));
  }

  private static String seconds(Duration time) {
    return PrometheusFormat.plain(Metrics.seconds(time));
  }

  private static JsonFormat end(EndStatus end) {
    JsonFormat object =
        new JsonFormat()
            .literal("seat", end.seat())
            .text("role", end.role())
            .literal("pid", end.pid())
            .text("label", end.label())
            .text("state", Spelling.word(end.state()))
            .number("lag", end.lag())
            .literal("lag_seconds", end.lagTime().map(JsonFormat::seconds).orElse(null))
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
        .literal("blocking", reader.blocking())
        .literal("lag_seconds", seconds(reader.lagTime()))
        .text("state", Spelling.word(reader.state()));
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
    return literal(name, quote(value.toString()));
  }

  private static String quote(String text) {
    return text.chars().mapToObj(JsonFormat::escape).collect(joining("", "\"", "\""));
  }

  private static String escape(int unit) {
    String text = String.valueOf((char) unit);
    if (unit == '"' || unit == '\\') {
      return "\\" + text;
    }
    return unit < ' ' || unit > '~' ? Spelling.spell(text) : text;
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
