package io.ringpipe.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import picocli.CommandLine.Command;

/** One message from one JVM to another. Either may start first. */
@Command(name = "hello", description = "Passes one message through a pipe.")
final class Hello {
  @Command(description = "Sends the message and exits.")
  void write() throws InterruptedException {
    try (PipeWriter out = Pipe.named("orders").writer()) {
      out.send("buy 100 AAPL".getBytes(UTF_8));
    }
  }

  @Command(description = "Waits for a message and prints it.")
  void read() throws InterruptedException {
    try (PipeReader in = Pipe.named("orders").reader()) {
      byte[] message = in.receive();
      System.out.println(message == null ? "end of stream" : new String(message, UTF_8));
    }
  }
}
