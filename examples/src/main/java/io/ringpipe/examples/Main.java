package io.ringpipe.examples;

import io.ringpipe.RingpipeException;
import io.ringpipe.examples.desk.DeskCommand;
import io.ringpipe.examples.marketdata.MarketDataCommand;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The command line of the examples. */
@Command(
    name = "ringpipe-examples",
    description = "Runs the examples of Ringpipe.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      Hello.class,
      WorkerPool.class,
      RequestReply.class,
      SbeTrades.class,
      CountingAgent.Launcher.class,
      VirtualThreads.class,
      MarketDataCommand.class,
      DeskCommand.class,
      CommandLine.HelpCommand.class,
    })
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Main())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExpandAtFiles(false)
            .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, command))
            .execute(args));
  }

  private static int report(Exception failure, CommandLine command) throws Exception {
    if (!(failure instanceof RingpipeException) && !(failure instanceof IOException)) {
      throw failure;
    }
    command.getErr().println(command.getCommandName() + ": " + failure.getMessage());
    return CommandLine.ExitCode.SOFTWARE;
  }
}
