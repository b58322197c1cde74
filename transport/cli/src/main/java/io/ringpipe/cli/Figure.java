package io.ringpipe.cli;

import io.ringpipe.inspect.Status;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/**
 * A number of an object, unless its kind has none. Scripts and dashboards depend on the names: add,
 * never rename.
 *
 * @param field its name in JSON
 * @param metric its name in Prometheus, after {@code ringpipe_}
 */
record Figure(String field, String metric, String help, Function<Status, OptionalLong> reader) {
  static final List<Figure> ALL =
      List.of(
          always("file_bytes", "file_bytes", "Length of the file.", Status::fileSize),
          always("capacity_bytes", "capacity_bytes", "Room for data.", Status::capacity),
          always(
              "max_message_bytes", "max_message_bytes", "Longest message.", Status::maxMessageSize),
          always("seats", "seats", "Ends that can be open at once.", Status::seats),
          always("sent", "sent_messages_total", "Messages committed.", Status::sent),
          always("depth", "depth_messages", "Messages not consumed yet.", Status::depth),
          new Figure("keys", "board_keys", "Keys that a board holds.", Status::keys),
          new Figure("value", "counter_value", "The value of a counter.", Status::value),
          always(
              "lost_messages",
              "lost_messages_total",
              "Messages that lossy subscribers missed.",
              Status::lostMessages),
          always("deaths", "deaths_total", "Ends that others found dead.", Status::deaths),
          always(
              "redeliveries",
              "redeliveries_total",
              "Messages handed to a handler again.",
              Status::redeliveries),
          always(
              "skipped_claims",
              "skipped_claims_total",
              "Ring slots skipped after their producer died or closed.",
              Status::skippedClaims),
          always(
              "aborted_claims",
              "aborted_claims_total",
              "Ring slots that their producer gave up.",
              Status::abortedClaims),
          always(
              "adopted_runs",
              "adopted_runs_total",
              "Runs of ring slots taken over after their consumer died or closed.",
              Status::adoptedRuns));

  private static Figure always(
      String field, String metric, String help, ToLongFunction<Status> reader) {
    return new Figure(field, metric, help, status -> OptionalLong.of(reader.applyAsLong(status)));
  }

  OptionalLong of(Status status) {
    return reader.apply(status);
  }
}
