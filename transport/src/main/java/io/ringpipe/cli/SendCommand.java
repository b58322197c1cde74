package io.ringpipe.cli;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.Sender;
import io.ringpipe.pipe.PipeWriter;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.agrona.concurrent.UnsafeBuffer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "send",
    description =
        "Send stdin as messages, waiting when the channel is full. On a pipe, mark the stream's end.")
final class SendCommand implements Callable<Integer> {
  @Mixin private final ChannelOptions channel = new ChannelOptions();

  @Option(names = "--framing", paramLabel = Framing.LABEL, description = Framing.HELP)
  private Framing framing = Framing.LINE;

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Sender sender = channel.describe("ringpipe send").sender()) {
      UnsafeBuffer view = new UnsafeBuffer(0, 0);
      Splitter.Sink sink =
          (bytes, offset, length) -> {
            view.wrap(bytes);
            sender.send(view, offset, length);
          };
      try {
        new Splitter(System.in, sender.maxMessageSize(), sink).split(framing);
      } catch (IOException | NoSpaceException e) {
        abort(sender, e);
        throw e;
      }
      if (sender instanceof PipeWriter writer) {
        writer.endStream();
      }
    }
    return CommandLine.ExitCode.OK;
  }

  /** Keeps the reader from taking part of the input for all of it. */
  private static void abort(Sender sender, Exception cause) throws InterruptedException {
    if (sender instanceof PipeWriter writer) {
      try {
        writer.abortStream();
      } catch (RingpipeException e) {
        cause.addSuppressed(e);
      }
    }
  }
}
