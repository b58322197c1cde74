import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.Channel;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Client;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import java.nio.file.Path;
import java.util.Arrays;

/** A party that also knows the kinds that came after 1.0. */
public final class CurrentParty extends Party {
  static final long PATIENCE_SECONDS = 20;

  private Path file;
  private Death death;

  public static void main(String[] args) {
    new CurrentParty().start();
  }

  @Override
  String answer(String[] words) throws Exception {
    switch (words[0]) {
      case "platform" -> {
        return System.getProperty("os.name") + " " + System.getProperty("os.arch");
      }
      case "call" -> call((Client) end, Integer.parseInt(words[1]));
      case "serve" -> serve((Server) end, Integer.parseInt(words[1]));
      case "sync" -> ((Appender) end).sync();
      case "verify" -> {
        return "" + Journal.at(file).verify();
      }
      case "offer-work" -> {
        death = new Death(words[1]);
        death.offerWork();
      }
      case "hold-everything" -> {
        death = new Death(words[1]);
        death.holdEverything();
      }
      case "find-held" -> death.findHeld();
      case "take-over" -> death.takeOver();
      default -> {
        return super.answer(words);
      }
    }
    return "ok";
  }

  @Override
  void open(String kind, Path file, boolean sending) {
    this.file = file;
    if (kind.equals("service")) {
      Service service = Service.at(file).maxMessageSize(MAX_MESSAGE_SIZE);
      next = 0;
      end = sending ? service.client() : service.server();
    } else {
      super.open(kind, file, sending);
    }
  }

  @Override
  Channel<?> channel(String kind, Path file) {
    return switch (kind) {
      case "ring-leased" -> Ring.at(file).mode(Ring.Mode.LEASED);
      case "journal" -> Journal.at(file);
      default -> super.channel(kind, file);
    };
  }

  /** The reply to each message is the next one. Every other call is a future. */
  private void call(Client client, int count) throws Exception {
    for (long stop = next + count; next < stop; next++) {
      byte[] reply =
          next % 2 == 0
              ? client.call(message(next), PATIENCE_SECONDS, SECONDS)
              : client.callAsync(message(next), PATIENCE_SECONDS, SECONDS).get();
      require(Arrays.equals(message(next + 1), reply), "the reply to call " + next);
    }
  }

  private void serve(Server server, int count) throws InterruptedException {
    for (long stop = next + count; next < stop; ) {
      server.receive(
          (buffer, offset, length, reply) -> {
            byte[] request = new byte[length];
            buffer.getBytes(offset, request);
            require(Arrays.equals(message(next), request), "the request of call " + next);
            reply.send(message(++next));
          },
          1);
    }
  }
}
