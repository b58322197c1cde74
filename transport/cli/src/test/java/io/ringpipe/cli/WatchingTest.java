package io.ringpipe.cli;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.inspect.Status;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The commands ls, stat and top. */
class WatchingTest extends CommandFixture {
  private static void assertLine(String regex, String text) {
    assertTrue(
        text.lines().anyMatch(Pattern.compile(regex).asMatchPredicate()), regex + " in\n" + text);
  }

  @Test
  void statNamesTheStoppedSubscriberOfThreeWithItsLagAndThenItsDeath() throws Exception {
    Path path = sandbox.channel("c");
    Publisher publisher = sandbox.keep(Broadcast.at(path).capacity(4096).publisher());
    List<Child> subscribers = List.of(start("recv c"), start("recv c"), start("recv c"));
    assertTrue(publisher.awaitSubscribers(3, Await.DEADLINE_SECONDS, SECONDS));
    Child stopped = subscribers.get(1);
    stopped.stop();
    long sent = 0;
    for (; publisher.trySend(new byte[32]); sent++) {}
    Await.until(
        "the other two have caught up",
        () ->
            Status.at(path).orElseThrow().ends().stream()
                    .filter(end -> end.lag().orElse(-1) == 0)
                    .count()
                == 2);

    String text = run("stat c");
    assertLine("held up by +subscriber \"ringpipe recv\" \\(PID " + stopped.pid() + "\\)", text);
    assertLine(".* subscriber +" + stopped.pid() + " +attached +" + sent + " +yes .*", text);
    assertLine(
        "ringpipe_end_lag_messages\\{.*pid=\"" + stopped.pid() + "\".*} " + sent,
        run("stat c --prometheus"));

    stopped.kill();
    text = run("stat c");
    assertLine("held up by +-", text);
    assertLine(".* subscriber +" + stopped.pid() + " +died +" + sent + " +- .*", text);
    JsonObject json = FormatsTest.parse(run("stat c --json"));
    assertEquals(sent, json.get("sent").getAsLong());
    assertEquals(4, json.getAsJsonArray("ends").size());
    for (JsonElement element : json.getAsJsonArray("ends")) {
      JsonObject end = element.getAsJsonObject();
      assertEquals(
          end.get("pid").getAsLong() == stopped.pid() ? "died" : "attached",
          end.get("state").getAsString());
    }
  }

  @Test
  void lsListsTheRestBesideADamagedFileWhichStatRefuses() throws Exception {
    sandbox.keep(Pipe.at(sandbox.channel("good")).writer()).send(new byte[1]);
    Files.writeString(sandbox.channel("bad\033"), "RINGPIPE");
    Files.writeString(sandbox.channel("cut"), "RINGPIPE");
    assertLine("good +pipe +4.0m +1 +1 +0 +1 +0 +-", run("ls", "bad\\u001b is damaged"));
    assertExit(1, start("stat cut"), "truncated");
    assertExit(1, start("stat absent"), "does not exist");
    assertExit(2, start("ls --json --prometheus"), "mutually exclusive");
  }

  @Test
  void topReportsTheRateOfAChannelThatAppears() throws Exception {
    Pipe.at(sandbox.channel("other")).create();
    Child top = start("top c --json --interval 20ms");
    assertEquals(0, FormatsTest.parse(top.readLine()).getAsJsonArray("objects").size());
    PipeWriter writer = sandbox.keep(Pipe.at(sandbox.channel("c")).writer());
    while (!top.readLine().contains("\"sent_per_second\":0.000")) {}
    writer.send(new byte[1]);
    String line;
    do {
      line = top.readLine();
    } while (!line.contains("\"sent\":1,"));
    JsonObject pipe = FormatsTest.parse(line).getAsJsonArray("objects").get(0).getAsJsonObject();
    double rate = pipe.get("sent_per_second").getAsDouble();
    assertTrue(rate > 0 && rate <= 1 / 0.020, line);
  }

  @Test
  void topStopsAfterItsCount() throws Exception {
    Pipe.at(sandbox.channel("c")).create();
    String text = run("top --count 2 --interval 10ms");
    assertEquals(2, text.lines().filter(line -> line.matches("c +pipe +0 .*")).count(), text);
  }

  @Test
  void helpAndVersionNeedNoName() throws Exception {
    assertLine(" +--prometheus .*", run("stat --help"));
    assertLine("ringpipe .+, file format 1", run("--version"));
  }
}
