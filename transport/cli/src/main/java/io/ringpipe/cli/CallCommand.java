package io.ringpipe.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.service.Client;
import io.ringpipe.service.Service;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeoutException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "call",
    description = {
      "Send each line of stdin to a service, and print the replies.",
      "The calls are made one after another. The first that fails ends the command with exit 1."
    })
final class CallCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "NAME", description = "The service's name.")
  private String name = "";

  @Option(names = "--framing", paramLabel = Framing.LABEL, description = Framing.HELP)
  private Framing framing = Framing.LINE;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Quantities.Time.class,
      description = "How long each call may take, waiting for a server included. Default: 10s.")
  private Duration timeout = Duration.ofSeconds(10);

  @Option(
      names = "--retries",
      paramLabel = "N",
      description = "Send a request again, up to N times, if its server dies on it. Default: 0.")
  private int retries;

  private final OutputStream out =
      new BufferedOutputStream(new FileOutputStream(FileDescriptor.out));
  private long calls;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Settings.requireRange("--retries", retries, 0, Integer.MAX_VALUE);
    try (Client client = Service.named(name).retries(retries).label("ringpipe call").client()) {
      Splitter.Sink sink =
          (bytes, offset, length) ->
              print(ask(client, Arrays.copyOfRange(bytes, offset, offset + length)));
      new Splitter(System.in, client.maxMessageSize(), sink).split(framing);
    } catch (UncheckedIOException e) {
      throw new IOException(e.getMessage(), e);
    }
    return CommandLine.ExitCode.OK;
  }

  private byte[] ask(Client client, byte[] request) throws InterruptedException {
    calls++;
    try {
      return client.call(request, timeout.toNanos(), NANOSECONDS);
    } catch (TimeoutException | RingpipeException e) {
      throw new UncheckedIOException(
          "Request " + calls + ": " + e.getMessage(), new IOException(e));
    }
  }

  private void print(byte[] reply) {
    try {
      if (framing == Framing.LEN32) {
        out.write(ByteBuffer.allocate(Integer.BYTES).putInt(reply.length).array());
      }
      out.write(reply);
      if (framing == Framing.LINE) {
        out.write('\n');
      }
      out.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(
          "Cannot write the reply to request " + calls + " to stdout (" + e.getMessage() + ").", e);
    }
  }
}
