package io.ringpipe.cli;

import io.ringpipe.Peer;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.NamedFigure;
import io.ringpipe.inspect.ReaderStatus;
import io.ringpipe.inspect.Status;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Prometheus's text format. Dashboards depend on the names: add, never rename. */
final class PrometheusFormat {
  private final StringBuilder text = new StringBuilder();
  private final List<Status> objects;
  private String metric = "";

  private PrometheusFormat(List<Status> objects) {
    this.objects = objects;
  }

  static String of(List<Status> objects, Collection<String> unreadable) {
    PrometheusFormat out = new PrometheusFormat(objects);
    out.begin("readable", "1 if the file could be read, else 0.");
    objects.forEach(status -> out.sample(label("name", status.name()), 1));
    unreadable.forEach(name -> out.sample(label("name", name), 0));
    for (Figure figure : Figure.ALL) {
      out.begin(figure.metric(), figure.help());
      for (Status status : objects) {
        figure.of(status).ifPresent(value -> out.sample(labels(status), value));
      }
    }
    out.namedFigures();
    out.begin("ends", "Seats by the state of their last holder.");
    for (Status status : objects) {
      for (Peer.State state : Peer.State.values()) {
        out.sample(
            labels(status) + "," + label("state", Report.word(state)),
            Report.ends(status, state).size());
      }
    }
    out.perEnd(
        "end_attached",
        "1 if the end is open, 0 if it died.",
        end -> flag(end.state() == Peer.State.ATTACHED));
    out.perEnd("end_lag_messages", "How far a receiver is behind.", EndStatus::lag);
    out.perEnd("end_blocking", "1 if the end is holding others up.", end -> flag(end.blocking()));
    out.perHoldingType("end_holdings", "Pieces of work that an end has in hand.", List::size);
    out.perHoldingType(
        "end_oldest_holding_milliseconds",
        "The age of the oldest piece of work that an end has in hand.",
        held -> held.get(0).age().orElse(Duration.ZERO).toMillis());
    out.perReader("reader_lag_messages", "How far a named reader is behind.", ReaderStatus::lag);
    out.perReader("reader_open", "1 if an end holds the name.", it -> it.isOpen() ? 1 : 0);
    out.perReader(
        "reader_blocking",
        "1 if the named reader is holding senders up.",
        it -> it.blocking() ? 1 : 0);
    return out.text.toString();
  }

  /** The samples of one metric must stand together, whichever objects have it. */
  private void namedFigures() {
    Map<String, NamedFigure> byName = new LinkedHashMap<>();
    objects.forEach(status -> status.figures().forEach(it -> byName.putIfAbsent(it.name(), it)));
    for (NamedFigure figure : byName.values()) {
      begin(figure.name() + (figure.cumulative() ? "_total" : ""), figure.help());
      for (Status status : objects) {
        status.figure(figure.name()).ifPresent(value -> sample(labels(status), value));
      }
    }
  }

  private void perReader(String name, String help, ToLongFunction<ReaderStatus> figure) {
    if (objects.stream().allMatch(status -> status.readers().isEmpty())) {
      return;
    }
    begin(name, help);
    for (Status status : objects) {
      for (ReaderStatus reader : status.readers()) {
        sample(labels(status) + "," + label("reader", reader.name()), figure.applyAsLong(reader));
      }
    }
  }

  private void perHoldingType(String name, String help, ToLongFunction<List<Holding>> reader) {
    boolean begun = false;
    for (Status status : objects) {
      for (EndStatus end : status.ends()) {
        for (Map.Entry<String, List<Holding>> held : Report.holdingsByType(end).entrySet()) {
          if (!begun) {
            begin(name, help);
            begun = true;
          }
          sample(
              labels(status, end) + "," + label("type", held.getKey()),
              reader.applyAsLong(held.getValue()));
        }
      }
    }
  }

  private static OptionalLong flag(boolean set) {
    return OptionalLong.of(set ? 1 : 0);
  }

  private void perEnd(String name, String help, Function<EndStatus, OptionalLong> reader) {
    begin(name, help);
    for (Status status : objects) {
      for (EndStatus end : status.ends()) {
        // One that closed would lag more for ever, and set alerts off.
        if (end.state() != Peer.State.LEFT) {
          reader.apply(end).ifPresent(value -> sample(labels(status, end), value));
        }
      }
    }
  }

  private void begin(String name, String help) {
    metric = "ringpipe_" + name;
    String type = name.endsWith("_total") ? "counter" : "gauge";
    text.append("# HELP " + metric + " " + help + "\n# TYPE " + metric + " " + type + "\n");
  }

  private void sample(String labels, long value) {
    text.append(metric + "{" + labels + "} " + value + "\n");
  }

  private static String labels(Status status) {
    return label("name", status.name()) + "," + label("kind", status.kind());
  }

  private static String labels(Status status, EndStatus end) {
    return String.join(
        ",",
        labels(status),
        label("seat", end.seat()),
        label("role", end.role()),
        label("pid", end.pid()),
        label("label", end.label()));
  }

  private static String label(String name, Object value) {
    String printable = Terminal.printable(value.toString());
    return name + "=\"" + printable.replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
  }
}
