package io.ringpipe.micrometer;

import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.ringpipe.Sender;
import io.ringpipe.inspect.Listing;
import io.ringpipe.internal.metrics.Metric;
import io.ringpipe.internal.metrics.Metrics;
import io.ringpipe.journal.Journal;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.service.Service;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Timeout(120)
class RingpipeMetricsTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  private RingpipeMetrics bind(RingpipeMetrics metrics) {
    sandbox.keep(metrics).bindTo(registry);
    return metrics;
  }

  private void assertScraped(String line) {
    assertTrue(registry.scrape().contains(line + "\n"), registry.scrape());
  }

  @Test
  void aScrapeHasTheNamesThatTheCommandLineHas() throws Exception {
    Journal journal = Journal.at(sandbox.channel("trades"));
    sandbox.keep(journal.appender()).send(new byte[1]);
    sandbox.keep(journal.reader("risk"));
    sandbox.keep(Service.at(sandbox.channel("quotes")).client()).trySend(new byte[1]);
    bind(RingpipeMetrics.ofFolder(sandbox.folder()));
    System.gc();

    assertEquals(
        Metrics.of(Listing.of(sandbox.folder()).objects(), List.of()).stream()
            .filter(metric -> !metric.samples().isEmpty())
            .map(Metric::name)
            .collect(toSet()),
        registry
            .scrape()
            .lines()
            .filter(line -> !line.startsWith("#"))
            .map(line -> line.substring(0, line.indexOf('{')))
            .collect(toSet()));
    assertScraped("# TYPE ringpipe_sent_messages_total counter");
    assertScraped("ringpipe_sent_messages_total{kind=\"journal\",name=\"trades\"} 1.0");
    assertScraped(
        "ringpipe_reader_lag_messages{kind=\"journal\",name=\"trades\",reader=\"risk\"} 1.0");
  }

  @Test
  void metersComeAndGoByThemselves() throws Exception {
    Pipe pipe = Pipe.at(sandbox.channel("orders")).capacity(4096);
    RingpipeMetrics metrics = bind(RingpipeMetrics.of(pipe).every(Duration.ofMillis(10)));
    assertEquals("", registry.scrape());

    Sender writer = sandbox.keep(pipe.writer());
    String blocked = "ringpipe_senders_blocked_seconds{cause=\"no_receiver\",kind=\"pipe\"";
    Await.until(
        "the writer is blocked",
        () -> !writer.trySend(new byte[1000]) && registry.scrape().contains(blocked));
    writer.close();
    Await.until("the meter is gone", () -> !registry.scrape().contains(blocked));
    assertScraped("ringpipe_senders_blocked{kind=\"pipe\",name=\"orders\"} 0.0");

    metrics.close();
    assertEquals(List.of(), registry.getMeters());
  }

  @Test
  void aDamagedFileLosesItsFiguresAndShowsAsUnreadable() throws Exception {
    Pipe pipe = Pipe.at(sandbox.channel("orders"));
    pipe.create();
    RingpipeMetrics metrics = bind(RingpipeMetrics.of(pipe));
    assertScraped("ringpipe_readable{name=\"orders\"} 1.0");
    Files.write(pipe.path(), Arrays.copyOf(Files.readAllBytes(pipe.path()), 2000));
    metrics.refresh();
    assertScraped("ringpipe_readable{name=\"orders\"} 0.0");
    assertFalse(registry.scrape().contains("depth"));
  }

  @Test
  void settingsThatCannotWorkAreRefused() {
    Pipe pipe = Pipe.at(sandbox.channel("orders"));
    Pipe namesake = Pipe.at(sandbox.scratch("elsewhere").resolve("orders"));
    assertThrows(IllegalArgumentException.class, () -> RingpipeMetrics.of(pipe, namesake));
    assertThrows(
        IllegalArgumentException.class, () -> RingpipeMetrics.of(pipe).every(Duration.ZERO));
  }
}
