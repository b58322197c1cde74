package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.ringpipe.grpc.probe.Answer;
import io.ringpipe.grpc.probe.Ask;
import io.ringpipe.grpc.probe.ProbeGrpc;
import io.ringpipe.testing.Await;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;

/** One call, driven step by step, with all that came back. */
final class Exchange extends ClientCall.Listener<Answer> {
  final ClientCall<Ask, Answer> call;
  final CompletableFuture<Status> status = new CompletableFuture<>();
  final BlockingQueue<Answer> answers = new LinkedBlockingQueue<>();
  volatile Metadata headers;
  volatile Metadata trailers;

  /** Starts a call, and asks for no answer yet. */
  Exchange(
      Channel channel, MethodDescriptor<Ask, Answer> method, CallOptions options, Metadata sent) {
    call = channel.newCall(method, options);
    call.start(this, sent);
  }

  static Exchange start(Channel channel, MethodDescriptor<Ask, Answer> method) {
    return start(channel, method, CallOptions.DEFAULT);
  }

  static Exchange start(
      Channel channel, MethodDescriptor<Ask, Answer> method, CallOptions options) {
    return new Exchange(channel, method, options, new Metadata()).request(Integer.MAX_VALUE);
  }

  static Ask.Builder ask(int length, Integer... sizes) {
    return Ask.newBuilder().setPayload(ProbeService.payload(length)).addAllSizes(List.of(sizes));
  }

  static Ask.Builder hang(String text) {
    return Ask.newBuilder().setHang(true).setText(text);
  }

  static long count(Channel channel, String counter) {
    return ProbeGrpc.newBlockingStub(channel)
        .withDeadlineAfter(Await.DEADLINE_SECONDS, SECONDS)
        .count(Ask.newBuilder().setText(counter).build())
        .getNumber();
  }

  static void awaitCount(Channel channel, String counter, long least) {
    Await.until(counter + " is " + least, () -> count(channel, counter) >= least);
  }

  Exchange request(int count) {
    call.request(count);
    return this;
  }

  Exchange send(Ask.Builder ask) {
    call.sendMessage(ask.build());
    return this;
  }

  /** Sends the last messages. */
  Exchange finish(Ask.Builder... asks) {
    for (Ask.Builder ask : asks) {
      send(ask);
    }
    call.halfClose();
    return this;
  }

  Answer next() throws InterruptedException {
    return requireNonNull(answers.poll(Await.DEADLINE_SECONDS, SECONDS), "No answer came");
  }

  Status status() throws Exception {
    return status.get(Await.DEADLINE_SECONDS, SECONDS);
  }

  /**
   * Waits for the end. Returns each answer not yet taken, as NUMBER>LENGTH, and the status code.
   */
  String outcome() throws Exception {
    Status.Code code = status().getCode();
    StringBuilder text = new StringBuilder();
    answers.forEach(answer -> text.append(describe(answer)).append(' '));
    return text.append(code).toString();
  }

  static String describe(Answer answer) {
    int length = answer.getPayload().size();
    boolean sound = answer.getPayload().equals(ProbeService.payload(length));
    return answer.getNumber() + ">" + (sound ? length : "damaged");
  }

  @Override
  public void onHeaders(Metadata received) {
    headers = received;
  }

  @Override
  public void onMessage(Answer answer) {
    answers.add(answer);
  }

  @Override
  public void onClose(Status received, Metadata last) {
    trailers = last;
    status.complete(received);
  }
}
