package io.ringpipe.internal.metrics;

import io.ringpipe.Peer;
import io.ringpipe.inspect.Blockage;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.NamedFigure;
import io.ringpipe.inspect.ReaderStatus;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.metrics.Metric.Label;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Turns snapshots into metrics. Dashboards depend on the names: add, never rename. */
public final class Metrics {
  private final List<Metric> metrics = new ArrayList<>();
  private final List<Status> objects;

  private Metrics(List<Status> objects) {
    this.objects = objects;
  }

  /** Takes the objects that were read, and the names of those that could not be. */
  public static List<Metric> of(List<Status> objects, Collection<String> unreadable) {
    Metrics all = new Metrics(objects);
    Map<List<Label>, Number> readable = all.add("readable", "1 if the file could be read, else 0.");
    objects.forEach(status -> readable.put(with(List.of(), "name", status.name()), 1));
    unreadable.forEach(name -> readable.put(with(List.of(), "name", name), 0));
    all.addObjects();
    all.addNamedFigures();
    all.addTroubles();
    all.addEnds();
    all.addHoldings();
    all.addReaders();
    return all.metrics;
  }

  /** Each list keeps its order, which is oldest first. */
  public static SortedMap<String, List<Holding>> holdingsByType(EndStatus end) {
    return end.holdings().stream()
        .collect(Collectors.groupingBy(Holding::type, TreeMap::new, Collectors.toList()));
  }

  /** Returns seconds, to the millisecond. */
  public static double seconds(Duration time) {
    return time.toMillis() / 1e3;
  }

  private void addObjects() {
    for (Figure figure : Figure.ALL) {
      Map<List<Label>, Number> samples = add(figure.metric(), figure.help());
      for (Status status : objects) {
        figure.of(status).ifPresent(value -> samples.put(labels(status), value));
      }
    }
  }

  /** The samples of one metric must stand together, whichever objects have it. */
  private void addNamedFigures() {
    Map<String, Map<List<Label>, Number>> byName = new LinkedHashMap<>();
    for (Status status : objects) {
      for (NamedFigure figure : status.figures()) {
        String name = figure.name() + (figure.cumulative() ? Metric.COUNTER_SUFFIX : "");
        byName
            .computeIfAbsent(name, first -> add(name, figure.help()))
            .put(labels(status), figure.value());
      }
    }
  }

  private void addTroubles() {
    Map<List<Label>, Number> damaged =
        add("damaged", "1 if damage was met in reading the object's status, else 0.");
    Map<List<Label>, Number> blocked = add("senders_blocked", "1 if a sender finds no room.");
    Map<List<Label>, Number> blockedFor =
        add("senders_blocked_seconds", "How long a sender has found no room.");
    for (Status status : objects) {
      Optional<Blockage> blockage = status.blockage();
      damaged.put(labels(status), flag(status.damage().isPresent()));
      blocked.put(labels(status), flag(blockage.isPresent()));
      blockage.ifPresent(
          it ->
              blockedFor.put(
                  with(labels(status), "cause", Spelling.word(it.cause())),
                  seconds(it.duration())));
    }
  }

  private void addEnds() {
    Map<List<Label>, Number> counts = add("ends", "Seats by the state of their last holder.");
    for (Status status : objects) {
      for (Peer.State state : Peer.State.values()) {
        counts.put(
            with(labels(status), "state", Spelling.word(state)),
            status.ends().stream().filter(end -> end.state() == state).count());
      }
    }
    perEnd(
        "end_attached",
        "1 if the end is open, 0 if it died.",
        end -> Optional.of(flag(end.state() == Peer.State.ATTACHED)));
    perEnd(
        "end_lag_messages",
        "How far a receiver is behind.",
        end -> end.lag().stream().boxed().findAny());
    perEnd(
        "end_lag_seconds",
        "The age of the first message that a receiver has not consumed.",
        end -> end.lagTime().map(Metrics::seconds));
    perEnd(
        "end_blocking",
        "1 if the end is holding others up.",
        end -> Optional.of(flag(end.blocking())));
  }

  private void perEnd(
      String name, String help, Function<EndStatus, Optional<? extends Number>> figure) {
    Map<List<Label>, Number> samples = add(name, help);
    for (Status status : objects) {
      for (EndStatus end : status.ends()) {
        // One that closed would lag more for ever, and set alerts off.
        if (end.state() != Peer.State.LEFT) {
          figure.apply(end).ifPresent(value -> samples.put(labels(status, end), value));
        }
      }
    }
  }

  private void addHoldings() {
    if (objects.stream()
        .flatMap(it -> it.ends().stream())
        .allMatch(it -> it.holdings().isEmpty())) {
      return;
    }
    Map<List<Label>, Number> counts =
        add("end_holdings", "Pieces of work that an end has in hand.");
    Map<List<Label>, Number> ages =
        add(
            "end_oldest_holding_milliseconds",
            "The age of the oldest piece of work that an end has in hand.");
    for (Status status : objects) {
      for (EndStatus end : status.ends()) {
        for (Map.Entry<String, List<Holding>> held : holdingsByType(end).entrySet()) {
          List<Label> labels = with(labels(status, end), "type", held.getKey());
          counts.put(labels, held.getValue().size());
          ages.put(labels, held.getValue().get(0).age().orElse(Duration.ZERO).toMillis());
        }
      }
    }
  }

  private void addReaders() {
    if (objects.stream().allMatch(status -> status.readers().isEmpty())) {
      return;
    }
    perReader("reader_lag_messages", "How far a named reader is behind.", ReaderStatus::lag);
    perReader(
        "reader_lag_seconds",
        "The age of the first message that a named reader has not consumed.",
        it -> seconds(it.lagTime()));
    perReader("reader_open", "1 if an end holds the name.", it -> flag(it.isOpen()));
    perReader(
        "reader_died",
        "1 if the name's last holder died without closing.",
        it -> flag(it.state() == Peer.State.DIED));
    perReader(
        "reader_blocking",
        "1 if the named reader is holding senders up.",
        it -> flag(it.blocking()));
  }

  private void perReader(String name, String help, Function<ReaderStatus, Number> figure) {
    Map<List<Label>, Number> samples = add(name, help);
    for (Status status : objects) {
      for (ReaderStatus reader : status.readers()) {
        samples.put(with(labels(status), "reader", reader.name()), figure.apply(reader));
      }
    }
  }

  /** Adds a metric, and returns the place for its samples. */
  private Map<List<Label>, Number> add(String name, String help) {
    Metric metric = new Metric("ringpipe_" + name, help, new LinkedHashMap<>());
    metrics.add(metric);
    return metric.samples();
  }

  private static int flag(boolean set) {
    return set ? 1 : 0;
  }

  private static List<Label> labels(Status status) {
    return List.of(label("name", status.name()), label("kind", status.kind()));
  }

  private static List<Label> labels(Status status, EndStatus end) {
    List<Label> labels = new ArrayList<>(labels(status));
    labels.add(label("seat", end.seat()));
    labels.add(label("role", end.role()));
    labels.add(label("pid", end.pid()));
    labels.add(label("label", end.label()));
    return labels;
  }

  private static List<Label> with(List<Label> labels, String name, String value) {
    List<Label> more = new ArrayList<>(labels);
    more.add(label(name, value));
    return more;
  }

  private static Label label(String name, Object value) {
    return new Label(name, Spelling.distinct(value.toString()));
  }
}
