package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.Sender;
import io.ringpipe.internal.end.StreamSender;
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
  @Mixin private final JournalOptions journal = new JournalOptions();

  @Option(names = "--framing", paramLabel = Framing.LABEL, description = Framing.HELP)
  private Framing framing = Framing.LINE;

  private boolean begun;

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Sender sender = journal.applyTo(channel.describe("ringpipe send")).sender()) {
      if (sender instanceof StreamSender stream) {
        stream.beginStream();
      }
      UnsafeBuffer view = new UnsafeBuffer(0, 0);
      Splitter.Sink sink =
          (bytes, offset, length) -> {
            if (!begun && framing == Framing.LINE) {
              warnOfOtherLineEnds(new String(bytes, offset, length, ISO_8859_1));
            }
            begun = true;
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

  /** Takes the first line's bytes, one to a character. */
  private static void warnOfOtherLineEnds(String line) {
    if (line.startsWith("\u00ff\u00fe") || line.startsWith("\u00fe\u00ff")) {
      Terminal.warn(
          "send",
          "the input looks like UTF-16, which line framing cuts inside characters. Convert it to UTF-8, or use --framing raw.");
    } else if (line.stripTrailing().contains("\r")) {
      Terminal.warn(
          "send",
          "line 1 has a CR inside it, and only LF ends a message. If CR ends your lines, convert it to LF.");
    }
  }

  /** Keeps the reader from taking part of the input for all of it. */
  static void abort(Sender sender, Exception cause) throws InterruptedException {
    if (sender instanceof PipeWriter writer) {
      try {
        writer.abortStream();
      } catch (RingpipeException e) {
        cause.addSuppressed(e);
      }
    }
  }
}
