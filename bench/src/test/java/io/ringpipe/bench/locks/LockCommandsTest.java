package io.ringpipe.bench.locks;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.bench.compare.CompareCommand;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class LockCommandsTest {
  private final StringWriter out = new StringWriter();

  @Test
  void aTinyRunOfLocksCountsEveryGuardedAddition() {
    assertEquals(0, run(new LocksCommand(), "--rounds=1", "--additions=1000", "--kills=1"));
    for (String guard : new String[] {"mutex", "spin lock", "counter"}) {
      assertPrinted("\\| shared " + guard + " \\| [\\d.,]+ \\| 2,000 \\| 0 \\|");
    }
    assertEquals(0, ProcessHandle.current().children().count());
  }

  @Test
  @Tag("long")
  void aTinyComparisonFillsEveryCell() {
    assertEquals(0, run(new CompareCommand(), "--rounds=1", "--warm-up-rounds=0", "--duration=10"));
    for (String algorithm : new String[] {"ypipe", "three-index ring", "mutex and condition"}) {
      assertPrinted("\\| " + algorithm + " \\|( [\\d.,]+ \\|){6}");
    }
    assertEquals(0, ProcessHandle.current().children().count());
  }

  @Test
  void badOptionsAreUsageErrors() {
    assertEquals(2, run(new LocksCommand(), "--kills=0"));
    assertEquals(2, run(new CompareCommand(), "--size=4k"));
    assertEquals(2, run(new CompareCommand(), "--rounds=0"));
  }

  private int run(Object command, String... options) {
    PrintWriter writer = new PrintWriter(out, true);
    return new CommandLine(command).setOut(writer).setErr(writer).execute(options);
  }

  private void assertPrinted(String pattern) {
    assertTrue(Pattern.compile(pattern).matcher(out.toString()).find(), out::toString);
  }
}
