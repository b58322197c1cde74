package io.ringpipe.bench.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Document;

class HeadlineTest {
  @Test
  void setsEachChannelsBetterVariantBesideTheBestPeers() throws Exception {
    Outcome journal = outcome(Measure.JOURNAL_APPEND, row("ringpipe-journal", 9), row("c", 3));
    Outcome rate =
        outcome(
            Measure.RATE,
            row("ringpipe-pipe", 40),
            row("ringpipe-pipe/claim", 50),
            row("a", 10),
            row("b", 20),
            row("c", 25));
    assertEquals(List.of(), Headline.of(List.of(rate)));

    List<Headline> headlines = Headline.of(List.of(journal, rate));
    assertEquals(1, headlines.size());
    assertEquals(
        List.of("ringpipe-pipe/claim 2.00", "c ", "b ", "ringpipe-journal 3.00", "c "),
        headlines.get(0).table().stream()
            .skip(1)
            .map(line -> line.get(1) + " " + line.get(3))
            .toList());
    Document chart =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(headlines.get(0).chart().getBytes(UTF_8)));
    assertEquals(2, chart.getElementsByTagName("g").getLength());
  }

  private static Outcome outcome(Measure measure, Row... rows) {
    Scenario scenario = new Scenario(measure, Topology.PAIR, Size.SMALL, 0, false);
    return new Outcome(scenario, "17", List.of(150L), List.of(rows));
  }

  private static Row row(String lane, double millions) {
    boolean ours = lane.startsWith("ringpipe");
    Map<Metric, Double> turn =
        Map.of(Metric.RATE, millions * 1e6, Metric.FLOOR_BEFORE, 150.0, Metric.FLOOR_AFTER, 150.0);
    List<String> rivals = ours ? List.of("a", "b", "c") : List.of();
    return new Row(lane, lane, ours, Row.Status.MEASURED, "", rivals, null, List.of(turn));
  }
}
