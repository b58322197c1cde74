package io.ringpipe.cli;

import io.ringpipe.inspect.Status;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** The choice of output, of which at most one may be made. */
final class FormatOptions {
  @Option(names = "--json", description = "Print one line of JSON.")
  private boolean json;

  @Option(names = "--prometheus", description = "Print metrics in Prometheus's text format.")
  private boolean prometheus;

  boolean isText() {
    return !json && !prometheus;
  }

  String format(Report report, Function<Report, String> asText) {
    if (prometheus) {
      return PrometheusFormat.of(report.objects(), report.unreadable().keySet());
    }
    return json ? JsonFormat.of(report) : asText.apply(report);
  }

  String format(Status status) {
    if (prometheus) {
      return PrometheusFormat.of(List.of(status), List.of());
    }
    return json ? JsonFormat.of(status) : TextFormat.stat(status);
  }

  /** Tells whether outputs that follow each other need a blank line between them. */
  boolean spansLines() {
    return !json;
  }
}
