package io.ringpipe.bench.soak;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.RingpipeException;
import io.ringpipe.service.CallFailedException;
import io.ringpipe.service.Client;
import io.ringpipe.service.Reply;
import io.ringpipe.service.ReplyHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.ServerLostException;
import io.ringpipe.service.Service;
import io.ringpipe.service.TooManyCallsException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.agrona.DirectBuffer;

/**
 * A server, or a client whose threads make blocking, future and pipelined calls at once. A reply is
 * the request with its salt inverted, so a caller knows its own.
 */
final class ServiceWorkload extends Workload {
  private static final int PIPELINE_DEPTH = 8;
  private static final int FAILING_PERIOD = 37;
  private static final int HURRIED_PERIOD = 11;
  private static final long HURRIED_MICROS = 200;

  /** Far beyond the soak's patience, so that a call that is dropped shows as a jam. */
  private static final long PATIENT_MICROS = 86_400_000_000L;

  private final Service service;
  private final List<Runnable> laterReplies = new ArrayList<>();

  private long lastNumber;

  ServiceWorkload(Service service, Ledger ledger, int end, long seed) {
    super(ledger, end, seed);
    this.service = service.waiting(chooseWaiting());
  }

  @Override
  void run(long first) throws InterruptedException {
    if (Subject.SERVICE.sends(end)) {
      lastNumber = first - 1;
      try (Client client = service.client()) {
        ledger.record(end, Event.OPENED, first, 0);
        Task oneAtATime = () -> callOneAtATime(client);
        runInParallel(List.of(oneAtATime, oneAtATime, oneAtATime, () -> callPipelined(client)));
      }
    } else {
      try (Server server = service.server()) {
        ledger.record(end, Event.OPENED, 0, 0);
        while (!stopped) {
          server.receive(this::serve, random.nextInt(1, 16), 20, MILLISECONDS);
          // This makes a death with calls started a common one.
          if (oneIn(4)) {
            pauseBriefly();
          }
          laterReplies.forEach(Runnable::run);
          laterReplies.clear();
        }
      }
    }
  }

  private void serve(DirectBuffer buffer, int offset, int length, Reply reply) {
    if (!Message.isWhole(buffer, offset, length)) {
      ledger.record(end, Event.TORN, length, 0);
      reply.fail("a torn request");
      return;
    }
    int client = Message.sender(buffer, offset);
    long number = Message.sequence(buffer, offset);
    ledger.record(end, Event.HANDLED, number, client);
    if (oneIn(50)) {
      pauseBriefly();
    }
    if (number % FAILING_PERIOD == 0) {
      throw new IllegalArgumentException(reason(client, number));
    }
    byte[] answer = Message.toBytes(client, number, ~Message.salt(buffer, offset));
    if (oneIn(2)) {
      reply.send(answer);
    } else {
      laterReplies.add(() -> reply.send(answer));
    }
  }

  private static String reason(int client, long number) {
    return "[" + client + ":" + number + "]";
  }

  private synchronized long offer() {
    ledger.record(end, Event.OFFERED, ++lastNumber, 0);
    return lastNumber;
  }

  private void callOneAtATime(Client client) throws InterruptedException {
    while (awaitTurnToSend()) {
      long number = offer();
      byte[] request = Message.toBytes(end, number, salt);
      long micros = number % HURRIED_PERIOD == 0 ? HURRIED_MICROS : PATIENT_MICROS;
      try {
        recordReply(
            number,
            number % 3 == 0
                ? client.callAsync(request, micros, MICROSECONDS).get()
                : client.call(request, micros, MICROSECONDS));
      } catch (ExecutionException e) {
        recordFailure(number, Objects.requireNonNull(e.getCause()));
      } catch (TimeoutException | RingpipeException e) {
        recordFailure(number, e);
      }
    }
  }

  private void callPipelined(Client client) throws InterruptedException {
    Map<Long, Long> numbers = new HashMap<>();
    ReplyHandler handler =
        new ReplyHandler() {
          @Override
          public void onReply(long call, DirectBuffer buffer, int offset, int length) {
            byte[] reply = new byte[length];
            buffer.getBytes(offset, reply);
            recordReply(numberOf(call), reply);
          }

          @Override
          public void onFailure(long call, RingpipeException failure) {
            recordFailure(numberOf(call), failure);
          }

          private long numberOf(long call) {
            return Objects.requireNonNull(numbers.remove(call), "an outcome of no call in flight");
          }
        };
    while (awaitTurnToSend()) {
      for (int i = 0; i < PIPELINE_DEPTH; i++) {
        long number = offer();
        long call = client.trySend(Message.toBytes(end, number, salt));
        if (call == Client.NO_ROOM) {
          ledger.record(end, Event.GAVE_UP, number, 0);
        } else {
          numbers.put(call, number);
        }
      }
      while (!numbers.isEmpty()) {
        client.receive(handler, PIPELINE_DEPTH, 20, MILLISECONDS);
      }
    }
  }

  private void recordReply(long number, byte[] reply) {
    boolean own = Arrays.equals(reply, Message.toBytes(end, number, ~salt));
    ledger.record(end, own ? Event.ANSWERED : Event.WRONG_ANSWER, number, 0);
  }

  private void recordFailure(long number, Throwable failure) {
    Event event;
    if (failure instanceof CallFailedException) {
      boolean own = String.valueOf(failure.getMessage()).contains(reason(end, number));
      event = own ? Event.ANSWERED : Event.WRONG_ANSWER;
    } else if (failure instanceof ServerLostException) {
      event = Event.SERVER_LOST;
    } else if (failure instanceof TooManyCallsException
        || (failure instanceof TimeoutException && number % HURRIED_PERIOD == 0)) {
      event = Event.GAVE_UP;
    } else {
      throw new IllegalStateException("Call " + number + " must not have ended so.", failure);
    }
    ledger.record(end, event, number, 0);
  }
}
