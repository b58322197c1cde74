package io.ringpipe.cli;

import io.ringpipe.Receiver;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "recv",
    description = {
      "Write messages to stdout.",
      "On a pipe, exit 0 at the end of a whole stream, and 1 after draining it if the writer died or failed, or an earlier reader took its start. A message is consumed only once it is written out."
    })
final class RecvCommand implements Callable<Integer> {

  @Mixin private final ChannelOptions options = new ChannelOptions();

  @Option(names = "--framing", paramLabel = Framing.LABEL, description = Framing.HELP)
  private Framing framing = Framing.LINE;

  @Mixin private final Drain drain = new Drain();
  @Mixin private final ReadingOptions reading = new ReadingOptions();
  @Mixin private final JournalOptions journal = new JournalOptions();

  @Override
  public Integer call() throws IOException, InterruptedException {
    drain.check();
    journal.refuseDurable();
    try (Receiver receiver =
        reading.open(journal.applyTo(options.describe("ringpipe recv")), "recv")) {
      MessageOutput out =
          new MessageOutput(
              receiver, framing, new FileOutputStream(FileDescriptor.out).getChannel());
      drain.run(receiver, out::writeSome);
      if (out.isInsideBatch()) {
        Terminal.warn(
            "recv",
            "--count ended inside a batch, which stays in the pipe and will come again whole.");
      }
    }
    return CommandLine.ExitCode.OK;
  }
}
