package io.ringpipe.cli.command;

import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.FormatOptions;
import io.ringpipe.cli.option.Places;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "stat",
    description = {
      "Show one object: sizes, totals, repairs, and each end with its lag.",
      "It takes no seat and changes nothing."
    })
final class StatCommand implements Callable<Integer> {
  @Parameters(paramLabel = "NAME", description = "The object's name, or its path.")
  private String name = "";

  @ArgGroup private FormatOptions output = new FormatOptions();

  @Override
  public Integer call() throws IOException {
    Terminal.print(
        output.format(
            Places.status(name).orElseThrow(() -> new IOException(Places.absence(name)))));
    return CommandLine.ExitCode.OK;
  }
}
