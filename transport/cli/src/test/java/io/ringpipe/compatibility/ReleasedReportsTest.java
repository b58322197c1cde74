package io.ringpipe.compatibility;

import static java.util.stream.Collectors.joining;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import io.ringpipe.board.Board;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.cli.Main;
import io.ringpipe.journal.Journal;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import io.ringpipe.testing.Baselines;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Sandbox;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Scripts and dashboards written for a release still find each JSON field with its type, and each
 * metric with its type and labels. More fields, words and metrics are allowed.
 */
class ReleasedReportsTest {
  private static final List<String> COMMANDS =
      List.of(
          "stat NAME --json",
          "ls --json",
          "top --count 1 --interval 10ms --json",
          "ls --prometheus");
  private static final Set<String> FIELDS_WITH_FIXED_WORDS = Set.of("kind", "role", "state");
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** For each field or metric, every form that it was seen in. */
  private final Map<String, SortedSet<String>> forms = new TreeMap<>();

  @Test
  void everyReleasedFieldAndMetricKeepsItsForm() throws Exception {
    openEveryKindWithEndsInEveryState();
    Baselines.check("reports", readReports("pipe"));
  }

  /**
   * These came after 1.0, and give some fields a further form, so they have their own baselines.
   */
  @Test
  void soDoThoseOfJournalsServicesAndLeases() throws Exception {
    Journal journal = Journal.at(sandbox.channel("journal"));
    sandbox.keep(journal.reader("audit"));
    sandbox.keep(journal.appender()).send(new byte[1]);
    Service service = Service.at(sandbox.channel("service"));
    sandbox.keep(service.server());
    sandbox.keep(service.client());
    Ring jobs = Ring.at(sandbox.channel("jobs")).capacity(1 << 16).mode(Ring.Mode.LEASED);
    sandbox.keep(jobs.producer()).send(new byte[1]);
    sandbox.keep(jobs.consumer());
    Baselines.check("later-reports", readReports("journal"));
  }

  private List<String> readReports(String name) throws Exception {
    for (String form : COMMANDS) {
      String command = form.replace("NAME", name);
      Child child = sandbox.start(Main.class, command.split(" ", -1));
      assertEquals(0, child.exitCode(), child.stderr());
      for (String line : child.remainingLines()) {
        if (command.endsWith("--json")) {
          addJson(command.substring(0, command.indexOf(' ')) + " ", JsonParser.parseString(line));
        } else {
          addMetric(line);
        }
      }
    }
    return forms.entrySet().stream()
        .map(entry -> entry.getKey() + ": " + String.join(" | ", entry.getValue()))
        .toList();
  }

  private void openEveryKindWithEndsInEveryState() throws Exception {
    Pipe pipe = Pipe.at(sandbox.channel("pipe"));
    sandbox.keep(pipe.reader());
    sandbox.start(FileKind.class).order("writer PIPE " + pipe.path()).kill();
    Ring ring = Ring.at(sandbox.channel("ring")).capacity(1 << 16);
    sandbox.keep(ring.producer());
    ring.consumer().close();
    Broadcast broadcast = Broadcast.at(sandbox.channel("broadcast"));
    sandbox.keep(broadcast.publisher());
    sandbox.keep(broadcast.subscriber());
    sandbox.keep(Board.at(sandbox.channel("board")).writer());
    sandbox.keep(SharedMutex.at(sandbox.channel("mutex")).open());
    sandbox.keep(SharedSpinLock.at(sandbox.channel("spin-lock")).open());
    sandbox.keep(SharedCounter.at(sandbox.channel("counter")).open());

    Path damaged = sandbox.channel("damaged");
    Pipe.at(damaged).create();
    try (FileChannel file = FileChannel.open(damaged, StandardOpenOption.WRITE)) {
      file.truncate(file.size() / 2);
    }
  }

  private void addJson(String path, JsonElement value) {
    if (value.isJsonObject()) {
      value.getAsJsonObject().asMap().forEach((name, field) -> addJson(path + "." + name, field));
    } else if (value.isJsonArray()) {
      add(path, "array");
      value.getAsJsonArray().forEach(element -> addJson(path + "[]", element));
    } else if (value.isJsonNull()) {
      add(path, "null");
    } else if (FIELDS_WITH_FIXED_WORDS.contains(path.substring(path.lastIndexOf('.') + 1))) {
      add(path, typeOf(value.getAsJsonPrimitive()));
      // Each word has a line of its own, so that later releases may add words.
      add(path + " = " + value, "seen");
    } else {
      add(path, typeOf(value.getAsJsonPrimitive()));
    }
  }

  private static String typeOf(JsonPrimitive value) {
    if (value.isNumber()) {
      return value.getAsString().matches("-?\\d+") ? "integer" : "decimal";
    }
    return value.isBoolean() ? "boolean" : "string";
  }

  private void addMetric(String line) {
    if (line.startsWith("# TYPE ")) {
      String[] words = line.split(" ", -1);
      add(words[2] + " type", words[3]);
    } else if (!line.startsWith("#")) {
      add(
          line.substring(0, line.indexOf('{')) + " labels",
          LABEL.matcher(line).results().map(name -> name.group(1)).sorted().collect(joining(",")));
    }
  }

  private void add(String name, String form) {
    forms.computeIfAbsent(name, unseen -> new TreeSet<>()).add(form);
  }
}
