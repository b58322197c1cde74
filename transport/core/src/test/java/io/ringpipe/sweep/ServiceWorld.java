package io.ringpipe.sweep;

import static io.ringpipe.service.Requests.copy;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static io.ringpipe.service.Requests.tokenOf;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.RingpipeException;
import io.ringpipe.service.Client;
import io.ringpipe.service.Reply;
import io.ringpipe.service.ReplyHandler;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.ServerLostException;
import io.ringpipe.service.Service;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.agrona.DirectBuffer;

/** A service on a stage, with ends that check each request and reply against the contract. */
final class ServiceWorld {
  static final int CALLS = 2;

  private final Stage stage;
  private final Service service;
  private final int retries;
  private final Map<Long, Integer> runs = new HashMap<>();
  private final List<Caller> callers = new ArrayList<>();
  private long tokens;
  private int serverDeaths;

  ServiceWorld(Stage stage, int retries) {
    this.stage = stage;
    this.retries = retries;
    service =
        stage.staged(
            Service.at(stage.path)
                .maxMessageSize(128)
                .maxCallsInFlight(CALLS)
                .seats(12)
                .retries(retries));
    service.create();
  }

  final class Caller implements ReplyHandler {
    private final Map<Long, Long> tokensById = new TreeMap<>();
    private Client client;
    private boolean dead;
    int lost;

    Caller() {
      callers.add(this);
    }

    Caller open() {
      client = stage.keep(service.client());
      return this;
    }

    boolean send() {
      long token = ++tokens;
      long id = client.trySend(request(token));
      if (id != Client.NO_ROOM) {
        assertNull(tokensById.put(id, token));
      }
      return id != Client.NO_ROOM;
    }

    void poll() {
      client.poll(this, CALLS);
    }

    void cancelAll() {
      tokensById.keySet().forEach(id -> assertTrue(client.cancel(id)));
      tokensById.clear();
    }

    int inFlight() {
      return tokensById.size();
    }

    @Override
    public void onReply(long call, DirectBuffer buffer, int offset, int length) {
      long token = tokensById.remove(call);
      assertArrayEquals(reply(token), copy(buffer, offset, length));
      assertTrue(runs.containsKey(token));
    }

    @Override
    public void onFailure(long call, RingpipeException failure) {
      assertInstanceOf(ServerLostException.class, failure);
      assertTrue(serverDeaths > retries, "A call failed though too few servers died");
      assertNotNull(tokensById.remove(call));
      lost++;
    }

    void close() {
      dead = true;
      client.close();
    }

    void die() {
      dead = true;
      if (client != null) {
        Actor.posthumously(client);
      }
    }
  }

  final class Worker implements RequestHandler {
    private Server server;

    Worker open() {
      server = stage.keep(service.server());
      return this;
    }

    int serve() {
      return server.poll(this, 16);
    }

    @Override
    public void onRequest(DirectBuffer buffer, int offset, int length, Reply reply) {
      long token = tokenOf(copy(buffer, offset, length));
      assertTrue(
          runs.merge(token, 1, Integer::sum) <= 1 + Math.min(retries, serverDeaths),
          "It ran again");
      Actor.reached(Access.USER_CODE);
      reply.send(reply(token));
    }

    void die() {
      serverDeaths++;
      if (server != null) {
        Actor.posthumously(server);
      }
    }
  }

  Caller caller() {
    return new Caller();
  }

  Worker worker() {
    return new Worker();
  }

  /** Lets the server work and the caller look, a check apart each time. */
  void exchange(Caller caller, Worker worker) {
    for (int round = 0; round < 2; round++) {
      stage.makePatrolsDue();
      caller.poll();
      worker.serve();
    }
    caller.poll();
  }

  /** Checks that every call of the living ends, and that no slot is lost to them or a newcomer. */
  void settle() {
    caller().open();
    Worker worker = worker().open();
    for (Caller caller : callers) {
      if (!caller.dead) {
        exchange(caller, worker);
        assertEquals(0, caller.inFlight(), "A call never ends");
        for (int i = 0; i < CALLS; i++) {
          stage.makePatrolsDue();
          assertTrue(caller.send(), "A slot has leaked");
        }
        assertEquals(CALLS, worker.serve());
        caller.poll();
        assertEquals(0, caller.inFlight());
      }
    }
  }
}
