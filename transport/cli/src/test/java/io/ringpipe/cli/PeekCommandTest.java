package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.journal.Journal;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.service.Service;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class PeekCommandTest extends CommandFixture {
  @Test
  void noByteReachesTheTerminalAsAControl() throws Exception {
    try (Sender writer = Pipe.at(sandbox.channel("p")).writer()) {
      writer.send("é\\\n\033[2J\u009b".getBytes(UTF_8));
      writer.type(7);
      writer.send(new byte[] {'a', (byte) 0x9b, 0, (byte) 0xc3});
    }
    assertEquals(
        "1 type=0 é\\\\\\u000a\\u001b[2J\\u009b\n2 type=7 a\\x9b\\u0000\\xc3", run("peek p"));
    assertEquals("2 type=7 619b00c3", run("peek p --hex --last 1"));
    assertEquals(
        """
        {"number":1,"type":0,"length":10,"text":"\\u00e9\\\\\\u000a\\u001b[2J\\u009b"}
        {"number":2,"type":7,"length":4,"base64":"YZsAww=="}""",
        run("peek p --json"));
  }

  @Test
  void aJournalIsShownByNumberAndTimeAndIsLeftAsItWas() throws Exception {
    Journal journal = Journal.at(sandbox.scratch("j"));
    try (Sender appender = journal.appender()) {
      for (String word : List.of("a", "b", "c", "d")) {
        appender.send(word.getBytes(UTF_8));
      }
    }
    Path control = journal.path().resolve("control");
    byte[] before = Files.readAllBytes(control);
    String peek = "peek " + journal.path();
    List<String> all = run(peek).lines().toList();
    assertEquals(4, all.size());
    assertTrue(all.get(1).matches("2 \\S+T\\S+\\.\\d{9}Z type=0 b"), all.get(1));

    assertEquals(all.subList(2, 4), run(peek + " --last 2").lines().toList());
    assertEquals(all.subList(1, 3), run(peek + " --from 2 --until 3").lines().toList());
    assertEquals(all.get(2), run(peek + " --until 3 --last 1"));
    String time = all.get(1).split(" ", -1)[1];
    assertEquals(
        all.stream().filter(line -> line.contains(time)).toList(),
        run(peek + " --from " + time + " --until " + time).lines().toList());
    assertArrayEquals(before, Files.readAllBytes(control));

    assertEquals("c\nd", run("recv " + journal.path() + " --last 2 --timeout 0"));
    assertExit(2, start("recv " + journal.path() + " --last 2 --from 1"), "not both");
  }

  @Test
  void aBoardShowsItsKeys() throws Exception {
    try (BoardWriter writer = Board.at(sandbox.channel("b")).writer()) {
      writer.put(7, 20, "new".getBytes(UTF_8));
      writer.put(9, 10, "old".getBytes(UTF_8));
    }
    assertEquals("10 key=9 old\n20 key=7 new", run("peek b"));
    assertExit(2, start("peek b --from 1"), "for a journal");
  }

  @Test
  void whatHoldsNoMessagesIsRefusedAndNothingIsCreated() throws Exception {
    Service.at(sandbox.channel("s")).create();
    assertExit(2, start("peek s"), "holds no messages");
    assertExit(1, start("peek missing"), "does not exist");
    assertEquals(List.of("s"), files());
  }
}
