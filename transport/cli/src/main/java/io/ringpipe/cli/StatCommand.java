package io.ringpipe.cli;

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
  @Parameters(paramLabel = "NAME", description = "The object's name, or a journal's path.")
  private String name = "";

  @ArgGroup private FormatOptions output = new FormatOptions();

  @Override
  public Integer call() throws IOException {
    Places.check(name);
    Terminal.print(
        output.format(Places.status(name).orElseThrow(() -> new IOException(absence(name)))));
    return CommandLine.ExitCode.OK;
  }

  static String absence(String name) {
    return Places.ofJournal(name).path()
        + " does not exist."
        + (Places.isPath(name) ? "" : " See ringpipe ls, and check RINGPIPE_DIR.");
  }
}
