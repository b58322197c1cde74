package io.ringpipe.bench.pipeline;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ProcessorCommandTest {
  @Test
  void aTinyRunFillsEveryRow() {
    StringWriter out = new StringWriter();
    CommandLine command = new CommandLine(new ProcessorCommand()).setOut(new PrintWriter(out));
    assertEquals(0, command.execute("--rounds=1", "--messages=100"));
    assertEquals(
        5, out.toString().lines().filter(row -> row.matches(".* [0-9.,]+ \\|")).count(), "" + out);
  }
}
