package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Attributes;
import io.grpc.Decompressor;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.internal.ServerStream;
import io.grpc.internal.ServerStreamListener;
import io.grpc.internal.StatsTraceContext;
import org.jspecify.annotations.Nullable;

/** The server's side of one call. */
final class ServerCallStream extends CallStream implements ServerStream {
  private final ServerConnection connection;
  private final String authority;
  private volatile @Nullable ServerStreamListener listener;
  private volatile Status sentStatus = Status.UNKNOWN;

  ServerCallStream(
      ServerConnection connection, long id, String authority, StatsTraceContext stats) {
    super(connection, stats, connection.limits.messageSize());
    this.connection = connection;
    this.authority = authority;
    id(id);
  }

  @Override
  ServerStreamListener listener() {
    return requireNonNull(listener, "The call has no listener");
  }

  @Override
  public void setListener(ServerStreamListener chosen) {
    listener = chosen;
  }

  @Override
  void onOwnFrame(FrameParser frame) {
    if (frame.kind() != Frames.HALF_CLOSE) {
      throw frame.unexpected();
    }
    finishInput(() -> listener().halfClosed());
  }

  @Override
  public void writeHeaders(Metadata headers, boolean flush) {
    send(Frames.withMetadata(Frames.HEADERS, 0, id(), headers), flush);
  }

  @Override
  public void close(Status status, Metadata trailers) {
    sentStatus = status;
    // As over HTTP/2, the status takes the place of these.
    trailers.discardAll(io.grpc.InternalStatus.CODE_KEY);
    trailers.discardAll(io.grpc.InternalStatus.MESSAGE_KEY);
    int code = status.getCode().value();
    if (send(
        Frames.withMetadata(Frames.TRAILERS, code, id(), trailers, status.getDescription()),
        true)) {
      trailersSent();
    }
  }

  private boolean send(byte[] frame, boolean flush) {
    if (frame.length > Frames.MAX_LENGTH) {
      fail(Frames.metadataTooLong(frame));
      return false;
    }
    return outbox.send(backlog(), frame, flush);
  }

  @Override
  void trailersSent() {
    // Before the connection forgets the call, which may end the server and its executor.
    report(sentStatus, Status.OK);
    connection.forget(this);
  }

  @Override
  public void cancel(Status status) {
    // The reason stays on the server, as it does over HTTP/2.
    Status told =
        status.getCode() == Status.Code.DEADLINE_EXCEEDED
            ? Status.DEADLINE_EXCEEDED
            : Status.CANCELLED;
    cancel(status, told.withDescription("The server cancelled the call"));
  }

  @Override
  void abort(Status status) {
    report(status, status);
  }

  private void report(Status traced, Status told) {
    end(
        () -> {
          stats.streamClosed(traced);
          ServerStreamListener known = listener;
          if (known != null) {
            known.closed(told);
          }
        });
  }

  @Override
  public void triggerEvent(Object event) {
    post(() -> listener().triggerEvent(event));
  }

  @Override
  public void setDecompressor(Decompressor chosen) {
    decompressor(chosen);
  }

  @Override
  public Attributes getAttributes() {
    return connection.attributes();
  }

  @Override
  public String getAuthority() {
    return authority;
  }

  @Override
  public StatsTraceContext statsTraceContext() {
    return stats;
  }

  @Override
  public int streamId() {
    return (int) (id() & Integer.MAX_VALUE);
  }

  @Override
  public void setOnReadyThreshold(int bytes) {
    readyThreshold(bytes);
  }
}
