package io.ringpipe.examples.marketdata;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class ProgressLineTest {
  private static String output(boolean terminal) {
    StringWriter text = new StringWriter();
    try (ProgressLine line = new ProgressLine(new PrintWriter(text), terminal)) {
      line.update(1234, 0.5);
      line.say("news");
    }
    return text.toString().replace("\r\033[K", "<erase>").replace(System.lineSeparator(), "\n");
  }

  @Test
  void onlyATerminalShowsProgress() {
    assertEquals("<erase>1,234 sent, 50%<erase>news\n<erase>", output(true));
    assertEquals("news\n", output(false));
  }
}
