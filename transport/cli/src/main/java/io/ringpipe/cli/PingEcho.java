package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.PeerLostException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.registry.Kinds;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The JVM that ping starts. It lives until its stdin ends, which even ping's death brings. */
final class PingEcho {
  private PingEcho() {}

  /** Takes the kind, the way of waiting, and the paths of the requests and of the replies. */
  public static void main(String[] args) throws IOException {
    Kind kind = Kind.valueOf(args[0]);
    Waiting waiting = Waiting.valueOf(args[1]);
    Path requests = Path.of(args[2]);
    Path replies = Path.of(args[3]);
    try {
      Receiver in = describe(kind, waiting, requests).receiver();
      Sender out = describe(kind, waiting, replies).sender();
      Thread echo = new Thread(() -> echo(in, out));
      echo.setDaemon(true);
      echo.setUncaughtExceptionHandler(
          (thread, failure) -> {
            Terminal.warn("ping", "the echoing JVM failed: " + failure);
            System.exit(1);
          });
      echo.start();
      System.in.transferTo(OutputStream.nullOutputStream());
    } finally {
      Files.deleteIfExists(requests);
      Files.deleteIfExists(replies);
    }
  }

  static Channel<?> describe(Kind kind, Waiting waiting, Path path) {
    Channel<?> channel = (Channel<?>) Kinds.at(kind, path);
    return channel.waiting(waiting).failOnPeerLoss(true).label("ringpipe ping");
  }

  private static void echo(Receiver in, Sender out) {
    MessageHandler reply =
        (buffer, offset, length) -> {
          if (!out.trySend(buffer, offset, length)) {
            throw new IllegalStateException("One reply filled " + out.path());
          }
        };
    try {
      // Says that both ends are open.
      out.send(new byte[0]);
      while (true) {
        in.receive(reply, 1);
      }
    } catch (PeerLostException | ChannelRemovedException | InterruptedException over) {
      // Ping has ended, or is about to.
    }
  }
}
