package io.ringpipe.bench.run;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.Gson;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.report.Outcome;
import io.ringpipe.bench.report.Report;
import io.ringpipe.bench.report.Row;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Topology;
import io.ringpipe.bench.worker.Tally;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class RunTest {
  @TempDir Path out;

  @Test
  void aTinyRunMeasuresBetweenJvmsAndLeavesNone() throws Exception {
    assertEquals(
        0, run("--lanes=agrona-one-to-one", "--sizes=itch", "--rounds=2", "--duration=10"));

    Report report =
        new Gson().fromJson(Files.readString(out.resolve("results.json")), Report.class);
    Row row = report.outcomes().get(0).rows().get(0);
    assertEquals(2, row.rounds().size());
    assertTrue(row.spread(Metric.RATE).orElseThrow().min() > 0);
    assertTrue(Files.readString(out.resolve("results.md")).contains("| agrona-one-to-one |"));
    Path chart = out.resolve("rate-1to1-itch-jdk" + Jdk.current().version() + ".svg");
    DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(chart.toFile());
    assertEquals(0, ProcessHandle.current().children().count());
  }

  @Test
  void blockingCallsAreMeasuredOnSeveralPairsOfJvmsThatUsedOtherKindsFirst() throws Exception {
    assertEquals(
        0,
        run(
            "--lanes=ringpipe-ring/blocking",
            "--measures=in-flight",
            "--in-flight=4",
            "--mixed",
            "--rounds=4",
            "--duration=5"));

    Report report =
        new Gson().fromJson(Files.readString(out.resolve("results.json")), Report.class);
    Row row = report.outcomes().get(0).rows().get(0);
    assertTrue(report.mixed());
    assertEquals(4, row.rounds().size());
    assertTrue(row.spread(Metric.RATE).orElseThrow().min() > 0);
  }

  @Test
  void everyShapeOfTrafficYieldsItsFigureAndBothFloors() throws Exception {
    assertEquals(
        0,
        run(
            "--lanes=ringpipe-pipe/claim",
            "--measures=bursts,in-flight,trickle,itch-timing,first-lap,sparse-claim",
            "--bursts=5x500",
            "--in-flight=4",
            "--paces=20000",
            "--rounds=1",
            "--duration=10"));
    Report report =
        new Gson().fromJson(Files.readString(out.resolve("results.json")), Report.class);
    assertEquals(6, report.outcomes().size());
    for (Outcome outcome : report.outcomes()) {
      for (Metric metric :
          List.of(
              outcome.scenario().measure().headline(), Metric.FLOOR_BEFORE, Metric.FLOOR_AFTER)) {
        assertTrue(
            outcome.rows().get(0).spread(metric).orElseThrow().min() > 0,
            outcome.scenario().title());
      }
    }
  }

  @Test
  void callsSharedSendersAndLeasesYieldFiguresBesideWhatTheyAreComparedWith() throws Exception {
    assertEquals(
        0,
        run(
            "--lanes=ringpipe-service,ringpipe-ring,grpc-unix,unix-socket",
            "--measures=call,call-waiting,call-threads,call-pipeline,call-clients,shared-sender,leased",
            "--rounds=1",
            "--duration=5"));

    Report report =
        new Gson().fromJson(Files.readString(out.resolve("results.json")), Report.class);
    assertEquals(
        List.of(2, 3, 2, 2, 2, 2, 2),
        report.outcomes().stream().map(outcome -> outcome.rows().size()).toList());
    for (Outcome outcome : report.outcomes()) {
      for (Row row : outcome.rows()) {
        Metric headline = outcome.scenario().measure().headline();
        assertTrue(row.spread(headline).orElseThrow().min() > 0, row.label());
      }
    }
  }

  @Test
  @Tag("long")
  void aJournalYieldsAFigureInEveryShape() throws Exception {
    assertEquals(
        0,
        run(
            "--lanes=ringpipe-journal",
            "--measures=journal-*",
            "--storage=TMPFS",
            "--rounds=1",
            "--duration=2"));

    Report report =
        new Gson().fromJson(Files.readString(out.resolve("results.json")), Report.class);
    assertEquals(9, report.outcomes().size());
    for (Outcome outcome : report.outcomes()) {
      Metric headline = outcome.scenario().measure().headline();
      assertTrue(
          outcome.rows().get(0).spread(headline).orElseThrow().min() > 0,
          outcome.scenario().title());
    }
    Row longRun = report.outcomes().get(8).rows().get(0);
    assertTrue(longRun.spread(Metric.STORED).orElseThrow().max() < 9, "MiB after retention");
  }

  @Test
  void badOptionsAreUsageErrors() {
    for (String option :
        List.of(
            "--lanes=none",
            "--sizes=3",
            "--measures=none",
            "--topologies=0:1",
            "--rounds=0",
            "--in-flight=0",
            "--itch-file=" + out.resolve("absent"))) {
      assertEquals(2, run(option), option);
    }
  }

  @Test
  void theAuditWantsEveryMessageExactlyOnce() {
    Topology workers = Topology.parse("1:2");
    List<Tally> shared = List.of(tally(10, 7), tally(4, 3), tally(6, 4));
    Turns.audit(workers, shared);
    assertThrows(VerificationException.class, () -> Turns.audit(Topology.parse("fan2"), shared));
    for (Tally wrong : List.of(tally(5, 4), tally(6, 5))) {
      assertThrows(
          VerificationException.class,
          () -> Turns.audit(workers, List.of(tally(10, 7), tally(4, 3), wrong)));
    }
  }

  private int run(String... options) {
    // No figure is judged here, so the workers skip their warm-up and the optimising compiler.
    List<String> all =
        new ArrayList<>(
            List.of("--warm-up=0", "--jvm-flag=-XX:TieredStopAtLevel=1", "--out=" + out));
    all.addAll(List.of(options));
    return new CommandLine(new RunCommand()).execute(all.toArray(String[]::new));
  }

  private static Tally tally(long messages, long digest) {
    return new Tally(0, 0, messages, digest, 0, 0, 0, 0, 0, 0, 0);
  }
}
