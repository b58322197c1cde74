package io.ringpipe.service;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.Settings;
import java.lang.ref.Reference;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;

/** A client: one lane, and the three ways to wait for its replies. */
final class CallingEnd implements Client, OpenEnd {
  private final Lane lane;
  private final BlockingCalls blocking;
  private final PipelinedCalls pipelined;
  private final FutureCalls futures;

  CallingEnd(Lane lane) {
    this.lane = lane;
    blocking = new BlockingCalls(lane);
    pipelined = new PipelinedCalls(lane);
    futures = new FutureCalls(lane);
  }

  @Override
  public int maxCallsInFlight() {
    return lane.layout.slots;
  }

  @Override
  public byte[] call(byte[] request, long timeout, TimeUnit unit)
      throws InterruptedException, TimeoutException {
    Call call =
        blocking.call(request, BufferUtil.ARRAY_BASE_OFFSET, request.length, unit.toNanos(timeout));
    try {
      byte[] reply = call.copyReply(replyLength(call));
      lane.requireReplyWasWhole();
      return reply;
    } finally {
      lane.release(call);
    }
  }

  @Override
  public void call(
      DirectBuffer request,
      int offset,
      int length,
      MessageHandler onReply,
      long timeout,
      TimeUnit unit)
      throws InterruptedException, TimeoutException {
    Objects.checkFromIndexSize(offset, length, request.capacity());
    Objects.requireNonNull(onReply, "onReply");
    Call call;
    try {
      call =
          blocking.call(
              request.byteArray(), request.addressOffset() + offset, length, unit.toNanos(timeout));
    } finally {
      Reference.reachabilityFence(request);
    }
    try {
      int replyLength = replyLength(call);
      // A copy, since another thread may close the end under the handler.
      call.replyCopy.fill(lane.segment.memory(), call.replyOffset(replyLength), replyLength);
      lane.requireReplyWasWhole();
      onReply.onMessage(call.replyCopy.buffer(), 0, replyLength);
    } finally {
      lane.release(call);
    }
  }

  private int replyLength(Call call) {
    int outcome = call.outcome();
    if (outcome < 0) {
      CallFailedException failure = call.failure(outcome);
      lane.requireReplyWasWhole();
      throw failure;
    }
    return outcome;
  }

  @Override
  public CompletableFuture<byte[]> callAsync(byte[] request, long timeout, TimeUnit unit) {
    return futures.call(request, unit.toNanos(timeout));
  }

  @Override
  public long trySend(DirectBuffer request, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, request.capacity());
    try {
      return lane.trySend(
          Call.Use.PIPELINED, null, request.byteArray(), request.addressOffset() + offset, length);
    } finally {
      Reference.reachabilityFence(request);
    }
  }

  @Override
  public long trySend(byte[] request) {
    return lane.trySend(
        Call.Use.PIPELINED, null, request, BufferUtil.ARRAY_BASE_OFFSET, request.length);
  }

  @Override
  public int poll(ReplyHandler handler, int limit) {
    Settings.requireRange("limit", limit, 0, Integer.MAX_VALUE);
    return pipelined.poll(Objects.requireNonNull(handler, "handler"), limit);
  }

  @Override
  public int receive(ReplyHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException {
    Settings.requireRange("limit", limit, 1, Integer.MAX_VALUE);
    return pipelined.receive(
        Objects.requireNonNull(handler, "handler"), limit, unit.toNanos(timeout));
  }

  @Override
  public boolean cancel(long call) {
    return pipelined.cancel(call);
  }

  @Override
  public Lifecycle lifecycle() {
    return lane.lifecycle;
  }

  @Override
  public void close() {
    lane.close();
  }
}
