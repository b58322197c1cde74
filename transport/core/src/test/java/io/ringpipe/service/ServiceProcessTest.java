package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.copy;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static io.ringpipe.service.Requests.tokenOf;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Many threads call through one client while real servers and clients are killed and paused. */
class ServiceProcessTest extends ServiceFixture {
  private static final long TIMEOUT_MILLIS = 300;

  /** Only a call that ignores its deadline takes this much longer. */
  private static final long HANG_MILLIS = 20_000;

  private final AtomicLong tokens = new AtomicLong();
  private final Set<Long> answered = ConcurrentHashMap.newKeySet();
  private final Set<Long> neverStarted = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean over = new AtomicBoolean();
  private int lives;

  @Override
  Service service() {
    return Service.at(sandbox.channel("s")).maxMessageSize(128).maxCallsInFlight(16);
  }

  /** A child JVM: "server PATH LOG", "stuck PATH" or "client PATH FIRST_TOKEN". */
  public static void main(String[] args) throws Exception {
    Service service = Service.at(Path.of(args[1]));
    if (args[0].equals("client")) {
      Client client = service.client();
      System.out.println("ready");
      for (long token = Long.parseLong(args[2]); ; token++) {
        try {
          if (!Arrays.equals(
              reply(token), client.call(request(token), TIMEOUT_MILLIS, MILLISECONDS))) {
            throw new AssertionError("Another's reply to " + token);
          }
        } catch (TimeoutException | ServerLostException documented) {
          // The next call may fare better.
        }
      }
    }
    Server server = service.server();
    if (args[0].equals("stuck")) {
      take(server);
      System.out.println("started");
      System.in.read();
      return;
    }
    FileOutputStream log = new FileOutputStream(args[2]);
    System.out.println("ready");
    while (true) {
      server.receive(
          (buffer, offset, length, reply) -> {
            long token = tokenOf(copy(buffer, offset, length));
            log.write(ByteBuffer.allocate(Long.BYTES).putLong(token).array());
            reply.send(reply(token));
          },
          16);
    }
  }

  private Child start(boolean server) throws Exception {
    lives++;
    String path = service().path().toString();
    Child child =
        server
            ? sandbox.start(getClass(), "server", path, sandbox.scratch("log" + lives).toString())
            : sandbox.start(getClass(), "client", path, Long.toString((long) lives << 40));
    assertEquals("ready", child.readLine());
    return child;
  }

  @Test
  void aKilledServerFailsItsCallAndAPausedOneDoesNot() throws Exception {
    Client client = client();
    Background<byte[]> started = callInBackground(client, 1);
    Child server = sandbox.start(getClass(), "stuck", service().path().toString());
    assertEquals("started", server.readLine());
    server.stop();
    assertThrows(TimeoutException.class, () -> client.call(request(2), 200, MILLISECONDS));
    assertFalse(started.isDone());
    Background<byte[]> waiting = callInBackground(client, 3);
    server.kill();
    assertInstanceOf(ServerLostException.class, started.failure());
    serve(service(), ANSWER);
    assertArrayEquals(reply(3), waiting.result());
  }

  @Test
  void everyCallEndsRightlyAndNoneRunsTwice() throws Exception {
    play(1, 16, 8);
  }

  @Test
  @Tag("long")
  @Timeout(1200)
  void everyCallEndsRightlyThroughManyFaults() throws Exception {
    play(Long.getLong("service.seed", 2), 64, 200);
  }

  private void play(long seed, int threads, int faults) throws Exception {
    SplittableRandom random = new SplittableRandom(seed);
    Client client = client();
    Child[] children = {start(true), start(true), start(false)};
    List<Background<Void>> callers =
        Stream.generate(() -> Background.start(() -> callOn(client))).limit(threads).toList();
    try {
      for (int fault = 0; fault < faults; fault++) {
        // Each child is both paused and killed in every six faults.
        int victim = fault % children.length;
        awaitAnswers(random.nextInt(1, 300), callers);
        assertTrue(children[victim].process().isAlive(), children[victim].stderr());
        if (fault % 2 == 0) {
          children[victim].stop();
          awaitAnswers(random.nextInt(50, 300), callers);
          children[victim].resume();
        } else {
          children[victim].kill();
          awaitAnswers(50, callers);
          children[victim] = start(victim < 2);
        }
      }
    } finally {
      over.set(true);
    }
    for (Background<Void> caller : callers) {
      caller.result();
    }
    for (Child child : children) {
      assertTrue(child.process().isAlive(), child.stderr());
      child.kill();
    }
    long[] run = tokensRun();
    for (int i = 1; i < run.length; i++) {
      assertTrue(run[i - 1] != run[i], "A request ran twice");
    }
    assertTrue(answered.stream().allMatch(token -> Arrays.binarySearch(run, token) >= 0));
    assertTrue(neverStarted.stream().allMatch(token -> Arrays.binarySearch(run, token) < 0));
  }

  private void awaitAnswers(int more, List<Background<Void>> callers) {
    int wanted = answered.size() + more;
    Await.until(
        "calls are answered",
        () -> answered.size() >= wanted || callers.stream().anyMatch(Background::isDone));
  }

  private Void callOn(Client client) throws Exception {
    while (!over.get()) {
      long token = tokens.incrementAndGet();
      long start = System.nanoTime();
      try {
        assertArrayEquals(reply(token), call(client, token));
        answered.add(token);
      } catch (TimeoutException | ServerLostException | TooManyCallsException e) {
        if (e.getMessage().contains("will not run") || e.getMessage().contains("was not sent")) {
          neverStarted.add(token);
        }
      }
      assertTrue(NANOSECONDS.toMillis(System.nanoTime() - start) < TIMEOUT_MILLIS + HANG_MILLIS);
      // Bounds the tokens that the test must remember, while a new JVM starts.
      LockSupport.parkNanos(500_000);
    }
    return null;
  }

  private static byte[] call(Client client, long token) throws Exception {
    if (token % 5 != 0) {
      return client.call(request(token), TIMEOUT_MILLIS, MILLISECONDS);
    }
    try {
      return client.callAsync(request(token), TIMEOUT_MILLIS, MILLISECONDS).get();
    } catch (ExecutionException e) {
      throw (Exception) e.getCause();
    }
  }

  private long[] tokensRun() throws IOException {
    LongStream.Builder all = LongStream.builder();
    for (int life = 1; life <= lives; life++) {
      Path log = sandbox.scratch("log" + life);
      ByteBuffer bytes = ByteBuffer.wrap(Files.exists(log) ? Files.readAllBytes(log) : new byte[0]);
      while (bytes.remaining() >= Long.BYTES) {
        all.add(bytes.getLong());
      }
    }
    return all.build().sorted().toArray();
  }
}
