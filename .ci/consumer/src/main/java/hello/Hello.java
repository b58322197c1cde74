package hello;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import java.util.List;

/** Sends its argument, or prints what it receives. The ring needs the library's last dependency. */
public final class Hello {
  public static void main(String[] args) throws InterruptedException {
    for (Channel<?> channel : List.of(Pipe.named("pipe"), Ring.named("ring"))) {
      if (args.length > 0) {
        try (Sender out = channel.sender()) {
          out.send(args[0].getBytes(UTF_8));
        }
      } else {
        try (Receiver in = channel.receiver()) {
          System.out.println(new String(in.receive(), UTF_8));
        }
      }
    }
  }
}
