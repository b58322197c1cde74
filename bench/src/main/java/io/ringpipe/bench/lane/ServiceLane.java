package io.ringpipe.bench.lane;

import static java.util.Objects.requireNonNull;

import io.ringpipe.MessageHandler;
import io.ringpipe.Waiting;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.service.Client;
import io.ringpipe.service.ReplyHandler;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Ringpipe's service. For pipelined calls, requests are the forward link and replies the other. */
final class ServiceLane extends CallLane {
  private static final long TIMEOUT_SECONDS = 30;

  private @Nullable Client pipelined;

  ServiceLane(boolean pinned) {
    super("ringpipe-service", pinned);
  }

  @Override
  public boolean ours() {
    return true;
  }

  /** Where the compiler allocates each Reply, the heap's first lap is spent in page faults. */
  @Override
  public int warmUpFactor() {
    return 3;
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    return new Obstacles(scenario).when(!scenario.measure().calls(), "it only makes calls").first();
  }

  @Override
  public boolean routine(Scenario scenario) {
    return pinned() || scenario.measure() == Measure.CALL_THREADS;
  }

  @Override
  public Caller client(Link link) {
    Client client = describe(link).client();
    return (requests, replies) -> {
      MessageHandler handler = replies::onMessage;
      return () ->
          client.call(
              requests.buffer(),
              requests.offset(),
              requests.length(),
              handler,
              TIMEOUT_SECONDS,
              TimeUnit.SECONDS);
    };
  }

  @Override
  public Inlet server(Link link, Verifier requests) {
    Server server = describe(link).server();
    RequestHandler echo =
        (buffer, offset, length, reply) -> {
          requests.onMessage(buffer, offset, length);
          reply.send(buffer, offset, length);
        };
    return link.setup().use().blocks()
        ? limit -> server.receive(echo, limit)
        : limit -> server.poll(echo, limit);
  }

  @Override
  public Outlet sender(Link link) {
    if (link.reply()) {
      // The handler answers with the request, whose bytes are those of the source's message. A
      // Reply that was kept in a field for this outlet would have to be allocated.
      return source -> true;
    }
    Client client = describe(link).client();
    pipelined = client;
    return source ->
        client.trySend(source.buffer(), source.offset(), source.length()) != Client.NO_ROOM;
  }

  @Override
  public Inlet receiver(Link link, Verifier verifier) {
    if (link.reply()) {
      Client client = requireNonNull(pipelined);
      ReplyHandler handler =
          (call, buffer, offset, length) -> verifier.onMessageInAnyOrder(buffer, offset, length);
      return limit -> client.poll(handler, limit);
    }
    Server server = describe(link).server();
    RequestHandler handler =
        (buffer, offset, length, reply) -> {
          verifier.onMessageInAnyOrder(buffer, offset, length);
          reply.send(buffer, offset, length);
        };
    return limit -> server.poll(handler, limit);
  }

  private static Service describe(Link link) {
    Setup setup = link.setup();
    Service service = Service.at(link.path());
    if (setup.seats() > 0) {
      service = service.seats(setup.seats());
    }
    return setup.use().blocks() ? service : service.waiting(Waiting.SPIN);
  }
}
