package io.ringpipe.bench;

import io.ringpipe.bench.classic.ClassicCommand;
import io.ringpipe.bench.compare.CompareCommand;
import io.ringpipe.bench.locks.LocksCommand;
import io.ringpipe.bench.pipeline.ProcessorCommand;
import io.ringpipe.bench.run.RunCommand;
import io.ringpipe.bench.soak.SoakCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The command line of the benchmarks. */
@Command(
    name = "ringpipe-bench",
    description = "Measures Ringpipe beside its peers.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      CommandLine.HelpCommand.class,
      RunCommand.class,
      ClassicCommand.class,
      LocksCommand.class,
      ProcessorCommand.class,
      CompareCommand.class,
      SoakCommand.class,
    })
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Main()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
  }
}
