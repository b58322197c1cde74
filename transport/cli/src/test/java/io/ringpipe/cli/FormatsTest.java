package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import com.google.gson.Strictness;
import io.ringpipe.inspect.Status;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FormatsTest {
  private static final String NAME = "a\"} 1\n\\%s$1\033[2J";
  private static final String LABEL = "\"},{\\\r\n\033]0;x\007\u009b\u202e\u2028é😀";

  private static final String PAIR = "[a-z]+=\"(?:[^\"\\\\]|\\\\[\"\\\\n])*\"";
  private static final Pattern METRICS_LINE =
      Pattern.compile(
          "# HELP \\w+ .+|# TYPE \\w+ (gauge|counter)|\\w+\\{" + PAIR + "(," + PAIR + ")*} -?\\d+");
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}&&[^\n]]");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Status status;
  private Report report;

  static JsonObject parse(String json) {
    return new GsonBuilder()
        .setStrictness(Strictness.STRICT)
        .create()
        .fromJson(json, JsonObject.class);
  }

  @BeforeEach
  void openAPipeWithHostileText() {
    Path path = sandbox.channel(NAME);
    sandbox.keep(Pipe.at(path).capacity(4096).label(LABEL).reader());
    status = Status.at(path).orElseThrow();
    report =
        new Report(
            Instant.EPOCH,
            sandbox.folder(),
            List.of(status),
            new TreeMap<>(Map.of(NAME + 2, LABEL)),
            Map.of(NAME, 1.5));
  }

  private static JsonObject first(JsonObject parent, String array) {
    return parent.getAsJsonArray(array).get(0).getAsJsonObject();
  }

  @Test
  void jsonCarriesAnyTextExactlyOnOneLineOfAscii() {
    String json = JsonFormat.of(report);
    assertTrue(json.matches("[ -~]+\n"), json);
    JsonObject object = first(parse(json), "objects");
    assertEquals(NAME, object.get("name").getAsString());
    assertEquals(1.5, object.get("sent_per_second").getAsDouble());
    assertEquals(LABEL, first(object, "ends").get("label").getAsString());
    assertEquals(LABEL, first(parse(json), "unreadable").get("error").getAsString());
  }

  @Test
  void noTextCanForgeAMetric() {
    String metrics = PrometheusFormat.of(report.objects(), report.unreadable().keySet());
    metrics.lines().forEach(line -> assertTrue(METRICS_LINE.matcher(line).matches(), line));
    assertFalse(CONTROL.matcher(metrics).find(), metrics);
    assertEquals(2, metrics.lines().filter(line -> line.startsWith("ringpipe_readable")).count());
  }

  @Test
  void noTextCanControlTheTerminalOrAddALine() {
    for (String text :
        List.of(TextFormat.list(report), TextFormat.top(report), TextFormat.stat(status))) {
      assertFalse(CONTROL.matcher(text).find(), text);
      assertTrue(text.contains("a\"} 1\\u000a\\%s$1\\u001b[2J"), text);
    }
    assertEquals(2, TextFormat.list(report).lines().count());
    assertEquals(6, TextFormat.top(report).lines().count());
  }

  @Test
  void wideCharactersKeepColumnsInLine() {
    assertEquals(
        "A      B\n注文   x\norder  x\n",
        new Table<>(List.of("注文", "order"))
            .left("A", name -> name)
            .left("B", name -> "x")
            .toString());
  }

  /**
   * Scripts and dashboards depend on these names, so the manual's are the ones that must appear.
   */
  @Test
  void theManualListsExactlyTheFieldsAndMetrics() throws IOException {
    JsonObject listing = parse(JsonFormat.of(report));
    JsonObject object = first(listing, "objects");
    List<String> names = new ArrayList<>(object.keySet());
    names.addAll(first(object, "ends").keySet());
    names.addAll(listing.keySet());
    PrometheusFormat.of(List.of(), List.of())
        .lines()
        .filter(line -> line.startsWith("# TYPE"))
        .forEach(line -> names.add(line.split(" ", -1)[2]));

    String manual = Files.readString(Path.of("../docs/reference/metrics.md"));
    List<String> documented =
        Pattern.compile("\\| `(\\w+)`(?= \\|)")
            .matcher(manual.substring(0, manual.indexOf("## Services and leased rings")))
            .results()
            .map(cell -> cell.group(1))
            .sorted()
            .toList();
    assertEquals(documented, names.stream().sorted().toList());
  }
}
