package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.ringpipe.Sender;
import io.ringpipe.inspect.Status;
import io.ringpipe.journal.Journal;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Paths, options that several commands share, and the words of errors. */
class ArgumentsTest extends CommandFixture {
  private Child feed(String line, String input) throws Exception {
    Child child = start(line);
    child.tell(input);
    child.process().getOutputStream().close();
    return child;
  }

  @Test
  void aPathWorksWhereverANameDoes() throws Exception {
    Path pipe = sandbox.scratch("pipe");
    assertExit(0, feed("send " + pipe, "hello"));
    assertHas(run("top --count 1 --interval 10ms " + pipe), "pipe +pipe");
    assertEquals("hello", run("recv " + pipe));
    assertExit(2, start("top pipe " + pipe), "the same name");
    run("rm " + pipe);
    assertFalse(Files.exists(pipe));

    Path journal = sandbox.scratch("journal");
    run("create --kind journal " + journal);
    run("bridge promote " + journal, "takes appenders already");
    assertEquals(List.of(), files());
  }

  @Test
  void createTakesSeats() throws Exception {
    for (String kind : List.of("ring", "broadcast", "journal", "service")) {
      run("create " + kind + " --kind " + kind + " --seats 5");
      assertEquals(5, Status.at(sandbox.channel(kind)).orElseThrow().seats());
    }
    assertExit(1, start("create ring --seats 6"), "seats 5");
    assertExit(2, start("create pipe --seats 5"), "A pipe has 2 seats");
    assertExit(2, start("create ring --seats 1"), "--seats is 1");
  }

  @Test
  void aGroupCanBeGivenTheRightToReadAlone() throws Exception {
    String group =
        Files.readAttributes(sandbox.folder(), PosixFileAttributes.class).group().getName();
    assertExit(0, feed("send j --kind journal --read-only-group " + group, "hello"));
    Path journal = sandbox.channel("j");
    assertEquals("rwxr-x---", mode(journal));
    assertEquals("rw-r-----", mode(journal.resolve("control")));
    assertEquals("rw-r-----", mode(journal.resolve("0000000000.data")));
    assertExit(1, start("create j --group " + group), "sharing with group");
    run("create shared --group " + group);
    assertExit(1, start("create shared --read-only-group " + group), "read-only sharing");
    assertExit(2, start("create x --group a --read-only-group b"), "not both");
  }

  private static String mode(Path path) throws Exception {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  @Test
  void aUsageErrorIsItsCauseAndAHintWithNoControlCharacter() throws Exception {
    for (String line :
        List.of(
            "recv p --cout\033[2J", "\033[2J", "recv p --from \033[2J", "ping --count \033[2J")) {
      Child child = start(line);
      assertExit(2, child, "\\u001b[2J", "--help\".");
      assertEquals(2, child.stderr().lines().count(), child.stderr());
      assertFalse(child.stderr().contains("\033"));
    }
    assertExit(2, start("recv p --folow"), "Did you mean --follow");
  }

  @Test
  void theWordsOfUsersAndServersAreLeftAlone() throws Exception {
    String name = "my maxMessageSize";
    assertExit(0, sandbox.start(Main.class, "create", name, "--max-message", "8"));
    assertExit(
        1,
        sandbox.start(Main.class, "create", name, "--max-message", "9"),
        name + " was created with --max-message 8");

    Path service = sandbox.scratch("service");
    Server server = sandbox.keep(Service.at(service).server());
    Child call = feed("call " + service + " --timeout 60", "hello");
    server.receive((buffer, offset, length, reply) -> reply.fail(7, "raise maxMessageSize"), 1);
    assertExit(1, call, "with code 7: raise maxMessageSize");
  }

  @Test
  void twoReaderNamesNeverGiveOneSeriesAndAKilledReaderIsToldFromAClosedOne() throws Exception {
    Journal journal = Journal.at(sandbox.channel("j"));
    journal.reader("a\u200b").close();
    journal.reader("a\\u200b").close();
    Child reader = start("recv j --as risk");
    Await.until("it has its name", () -> journal.readers().stream().anyMatch(it -> it.isOpen()));
    reader.kill();
    try (Sender appender = journal.appender()) {
      appender.send(new byte[1]);
    }
    String metrics = run("stat j --prometheus");
    assertEquals(
        3, metrics.lines().filter(it -> it.startsWith("ringpipe_reader_died")).distinct().count());
    assertHas(
        metrics,
        "reader_died\\{.*\"risk\"} 1",
        "reader_lag_seconds\\{.*\"risk\"} \\d+\\.?\\d*[1-9]*");
    assertHas(run("readers j"), "risk +died", "200b +closed");
    assertHas(run("stat j --json"), "\"lag\":1,[^}]*\"lag_seconds\":[\\d.]+,\"state\":\"died\"");
  }
}
