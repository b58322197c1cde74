package io.ringpipe.bench.report;

import com.google.gson.GsonBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A whole run. Its JSON form holds every round, so that any summary can be worked out again. */
public record Report(
    String started,
    long seconds,
    Machine machine,
    Map<String, List<String>> flagsByJdk,
    int turnMs,
    boolean oneJvm,
    boolean mixed,
    @Nullable String diskFileSystem,
    List<Outcome> outcomes) {

  /** The hardware and operating system. */
  public record Machine(
      String cpu, int cores, boolean virtual, String memory, String os, List<Integer> pinnedTo) {}

  public List<String> failures() {
    List<String> failures = new ArrayList<>();
    for (Outcome outcome : outcomes) {
      for (Row row : outcome.rows()) {
        if (row.status() == Row.Status.FAILED) {
          failures.add(outcome.title() + ": " + row.label() + ": " + row.note());
        }
      }
    }
    return failures;
  }

  /** Writes results.json, results.md a chart for each scenario, and the headline charts. */
  public void write(Path folder) throws IOException {
    Files.writeString(
        folder.resolve("results.json"),
        new GsonBuilder().setPrettyPrinting().disableHtmlEscaping().create().toJson(this) + "\n");
    Files.writeString(folder.resolve("results.md"), Markdown.document(this));
    for (Headline headline : Headline.of(outcomes)) {
      Files.writeString(folder.resolve(headline.chartFile()), headline.chart());
    }
    for (Outcome outcome : outcomes) {
      for (Outcome part : outcome.byPlacement()) {
        if (part.hasFigures()) {
          Files.writeString(folder.resolve(outcome.chartFile(part)), Chart.of(part));
        }
      }
    }
  }
}
