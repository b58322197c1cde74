package io.ringpipe.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;

@Command(
    name = "ls",
    description = {
      "List the shared objects, with their depth and who is holding them up.",
      "A file that cannot be read is reported on stderr, and the rest are still listed."
    })
final class LsCommand implements Callable<Integer> {
  @ArgGroup private FormatOptions output = new FormatOptions();

  @Override
  public Integer call() throws IOException {
    Report report = Report.take(name -> true);
    Terminal.print(output.format(report, TextFormat::list));
    report.unreadable().values().forEach(error -> Terminal.warn("ls", error));
    return CommandLine.ExitCode.OK;
  }
}
