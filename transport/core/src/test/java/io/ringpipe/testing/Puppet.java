package io.ringpipe.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.End;
import io.ringpipe.Receiver;
import io.ringpipe.RingpipeException;
import io.ringpipe.Sender;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.pipe.PipeWriter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/** A child JVM that does to one channel what its stdin says, and answers each line with one. */
public final class Puppet {
  private final Channel<?> channel;
  private Sender sender;
  private Receiver receiver;
  private Claim claim;
  private final BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));

  private Puppet(Channel<?> channel) {
    this.channel = channel.label("puppet");
  }

  /** Starts a puppet on a channel, whose sizes it adopts. */
  public static Child start(Sandbox sandbox, Variant variant, Path path, String... flags)
      throws IOException {
    return sandbox.start(
        sandbox.java(List.of(flags), Puppet.class, variant.name(), path.toString()));
  }

  public static void main(String[] args) throws Exception {
    Puppet puppet = new Puppet(Variant.valueOf(args[0]).at(Path.of(args[1])));
    for (String line; (line = puppet.in.readLine()) != null; ) {
      try {
        System.out.println(puppet.obey(line.split(" ", -1)));
      } catch (RingpipeException e) {
        System.out.println(e.getClass().getSimpleName() + ": " + e.getMessage());
      }
    }
  }

  private String obey(String[] words) throws Exception {
    switch (words[0]) {
      case "sender" -> sender = channel.sender();
      case "receiver" -> receiver = channel.receiver();
      // send SENDER FIRST COUNT
      case "send" -> {
        for (long i = 0; i < Long.parseLong(words[3]); i++) {
          sender.send(new Letter(Integer.parseInt(words[1]), Long.parseLong(words[2]) + i).bytes());
        }
      }
      // Claims the longest message and fills it with words that look like headers.
      case "forge" -> {
        claim = sender.claim(sender.maxMessageSize());
        for (int offset = 0; offset < claim.buffer().capacity(); offset += Long.BYTES) {
          claim.buffer().putLong(offset, Frame.tagOf(0) | Long.BYTES);
        }
      }
      // commit SENDER SEQUENCE
      case "commit" -> {
        byte[] letter = new Letter(Integer.parseInt(words[1]), Long.parseLong(words[2])).bytes();
        claim.buffer().putBytes(0, letter);
        claim.commit(letter.length);
      }
      // Writes a complete message and half a batch to a pipe, and flushes neither.
      case "write" -> {
        ((PipeWriter) sender).write(new Letter(9, 0).bytes(), false);
        ((PipeWriter) sender).write(new Letter(9, 1).bytes(), true);
      }
      case "receive" -> {
        return Letter.of(receiver.receive()).toString();
      }
      // hang SEQUENCE: consumes until that message, says "ok" from its handler and awaits a line.
      case "hang" -> hangAt(Long.parseLong(words[1]), false);
      // The same, but it says "streaming" if the receiver is in that mode.
      case "stream" -> hangAt(Long.parseLong(words[1]), true);
      case "close" -> Stream.<End>of(sender, receiver).filter(Objects::nonNull).forEach(End::close);
      case "halt" -> Runtime.getRuntime().halt(0);
      default -> throw new IllegalArgumentException(words[0]);
    }
    return "ok";
  }

  public static boolean isStreaming(Receiver receiver) {
    return ((ReceivingEnd) receiver).pollLoop().pacer().isStreaming();
  }

  private void hangAt(long sequence, boolean tellsMode) throws InterruptedException {
    AtomicBoolean reached = new AtomicBoolean();
    while (!reached.get()) {
      receiver.receive(
          (buffer, offset, length) -> {
            if (Letter.of(buffer, offset, length).sequence() == sequence) {
              reached.set(true);
              System.out.println(tellsMode && isStreaming(receiver) ? "streaming" : "ok");
              try {
                in.readLine();
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
              Letter.of(buffer, offset, length);
            }
          },
          100);
    }
  }
}
