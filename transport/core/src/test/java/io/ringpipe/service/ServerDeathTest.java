package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Environments;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/**
 * A real server is killed, under a client whose clock all but stands still until the test moves it.
 * So no call can time out, and a busy machine cannot use up the time that is allowed.
 */
class ServerDeathTest extends ServiceFixture {
  private static final int STARTED_CALLS = 3;

  /** A check may fall due just as the caller goes to sleep, so one sleep comes off the 100 ms. */
  private static final long ALLOWED_NANOS = MILLISECONDS.toNanos(100) - Sleeper.LONGEST_SLEEP_NANOS;

  private final AtomicLong now = new AtomicLong();

  /** A child JVM that starts calls and answers none. */
  public static void main(String[] args) throws Exception {
    try (Server server = Service.at(Path.of(args[0])).server()) {
      for (int i = 0; i < STARTED_CALLS; i++) {
        take(server);
      }
      System.out.println("started");
      System.in.read();
    }
  }

  @Test
  void startedCallsOfEveryFormFailWithin100MillisAndTheOthersGoToAnotherServer() throws Exception {
    Environment slowed = new Environment(now::incrementAndGet, Environment.SYSTEM.memory());
    Client client =
        sandbox.keep(Environments.in(slowed, service().waiting(Waiting.SLEEP)).client());
    Background<byte[]> blocking =
        Background.start(() -> client.call(request(1), 1, DAYS)).awaitAsleep();
    CompletableFuture<byte[]> future = client.callAsync(request(2), 1, DAYS);
    client.trySend(request(3));
    Background<Integer> pipelined =
        Background.start(() -> client.receive((call, buffer, offset, length) -> {}, 1, 1, DAYS))
            .awaitAsleep();
    Child victim = sandbox.start(getClass(), service().path().toString());
    assertEquals("started", victim.readLine());
    Background<byte[]> unstarted =
        Background.start(() -> client.call(request(4), 1, DAYS)).awaitAsleep();
    // It has a seat of its own, so it does not end the victim's calls by succeeding it.
    Server other = server();
    assertFalse(blocking.isDone() || future.isDone() || pipelined.isDone());

    victim.kill();
    now.addAndGet(ALLOWED_NANOS);
    assertInstanceOf(ServerLostException.class, blocking.failure());
    assertInstanceOf(ServerLostException.class, failureOf(future));
    assertInstanceOf(ServerLostException.class, pipelined.failure());

    assertEquals(1, other.poll(ANSWER, CALLS));
    assertArrayEquals(reply(4), unstarted.result());
    assertEquals(STARTED_CALLS, figure("lost_calls"));
    assertEquals(0, figure("withdrawn_calls"));
    // The daemon thread of the futures stops once it has been idle by this clock.
    now.addAndGet(ALLOWED_NANOS);
  }
}
