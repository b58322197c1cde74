package hello;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.ring.Codec;
import io.ringpipe.service.Client;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import java.util.concurrent.TimeoutException;

/** Calls a service with its argument and prints the reply, or answers one call. */
public final class Call {
  public static void main(String[] args) throws InterruptedException, TimeoutException {
    Service service = Service.named("shout");
    Codec<String> text = Codec.strings();
    if (args.length > 0) {
      try (Client client = service.client()) {
        System.out.println(client.call(text, text, args[0], 50, SECONDS));
      }
    } else {
      try (Server server = service.server()) {
        server.receive(RequestHandler.of(text, text, String::toUpperCase), 1);
      }
    }
  }
}
