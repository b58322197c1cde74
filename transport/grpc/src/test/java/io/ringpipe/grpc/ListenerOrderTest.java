package io.ringpipe.grpc;

import static io.ringpipe.grpc.probe.ProbeGrpc.getChatMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getDownloadMethod;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.ringpipe.grpc.probe.Answer;
import io.ringpipe.grpc.probe.Ask;
import io.ringpipe.grpc.probe.ProbeGrpc;
import io.ringpipe.testing.Await;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** On which thread a listener hears of the end of its call, and how soon. */
class ListenerOrderTest extends GrpcTestBase {
  private static final class Subscriptions extends ProbeGrpc.ProbeImplBase {
    final List<StreamObserver<Answer>> observers = Collections.synchronizedList(new ArrayList<>());

    @Override
    public void download(Ask ask, StreamObserver<Answer> answers) {
      ((ServerCallStreamObserver<Answer>) answers)
          .setOnCloseHandler(() -> observers.remove(answers));
      observers.add(answers);
    }

    @Override
    public void unary(Ask ask, StreamObserver<Answer> answers) {
      completeAll();
      answers.onNext(Answer.getDefaultInstance());
      answers.onCompleted();
    }

    void completeAll() {
      synchronized (observers) {
        for (StreamObserver<Answer> observer : observers) {
          observer.onCompleted();
        }
      }
    }
  }

  @ParameterizedTest(name = "from another call''s handler: {0}")
  @ValueSource(booleans = {true, false})
  void aDirectCloseHandlerDoesNotRunInsideClose(boolean fromHandler) throws Exception {
    Subscriptions service = new Subscriptions();
    start(RingpipeServerBuilder.forPath(file()).directExecutor().addService(service));
    ManagedChannel channel = open();
    List<Exchange> calls = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      calls.add(Exchange.start(channel, getDownloadMethod()).finish(Exchange.ask(1)));
    }
    Await.until("all have subscribed", () -> service.observers.size() == calls.size());

    if (fromHandler) {
      assertEquals("0>0", echo(channel, 1));
    } else {
      service.completeAll();
    }
    for (Exchange call : calls) {
      assertEquals("OK", call.outcome());
    }
    Await.until("all have unsubscribed", service.observers::isEmpty);
  }

  @Test
  void aDirectListenerDoesNotRunInsideCancel() throws Exception {
    start(serverBuilder());
    ManagedChannel channel =
        open(RingpipeChannelBuilder.forPath(file()).directExecutor().disableRetry());
    echo(channel, 1);
    Exchange chat = Exchange.start(channel, getChatMethod());
    CompletableFuture<Thread> closedOn = chat.status.thenApply(status -> Thread.currentThread());
    chat.call.cancel("enough", null);
    Await.until("the call has closed", closedOn::isDone);
    assertNotSame(Thread.currentThread(), closedOn.get());
  }

  @Test
  void aCancelledCallClosesBeforeItsConnection() throws Exception {
    start(serverBuilder());
    ManagedChannel channel = open(RingpipeChannelBuilder.forPath(file()).disableRetry());
    ManagedChannel neighbour = open();
    echo(channel, 1);
    echo(neighbour, 1);
    CompletableFuture<Boolean> terminatedFirst = new CompletableFuture<>();
    ClientStreamTracer tracer =
        new ClientStreamTracer() {
          @Override
          public void streamClosed(Status status) {
            // The channels share a loop, so these calls let it run whatever has been queued.
            for (int i = 0; i < 20; i++) {
              Exchange call = Exchange.start(neighbour, getChatMethod()).finish();
              call.status.orTimeout(Await.DEADLINE_SECONDS, SECONDS).join();
            }
            terminatedFirst.complete(channel.isTerminated());
          }
        };
    CallOptions traced =
        CallOptions.DEFAULT.withStreamTracerFactory(
            new ClientStreamTracer.Factory() {
              @Override
              public ClientStreamTracer newClientStreamTracer(
                  ClientStreamTracer.StreamInfo info, Metadata headers) {
                return tracer;
              }
            });
    Exchange chat = Exchange.start(channel, getChatMethod(), traced);
    chat.send(Exchange.ask(1, 1)).next();
    // Its answer comes after the loop has finished with the first call's events.
    Exchange.start(neighbour, getChatMethod()).finish().status();
    channel.shutdown();
    chat.call.cancel("enough", null);

    assertFalse(terminatedFirst.get(Await.DEADLINE_SECONDS, SECONDS));
    assertEquals("CANCELLED", chat.outcome());
    assertTrue(channel.awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
  }
}
