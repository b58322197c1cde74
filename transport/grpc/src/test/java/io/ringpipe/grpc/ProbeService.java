package io.ringpipe.grpc;

import com.google.protobuf.ByteString;
import io.grpc.ForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.internal.GrpcUtil;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.ringpipe.grpc.probe.Answer;
import io.ringpipe.grpc.probe.Ask;
import io.ringpipe.grpc.probe.ProbeGrpc;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** The service of probe.proto. */
final class ProbeService extends ProbeGrpc.ProbeImplBase {
  static final Metadata.Key<String> ECHO_IN_HEADERS =
      Metadata.Key.of("echo-initial", Metadata.ASCII_STRING_MARSHALLER);
  static final Metadata.Key<byte[]> ECHO_IN_TRAILERS =
      Metadata.Key.of("echo-trailing-bin", Metadata.BINARY_BYTE_MARSHALLER);
  static final Metadata.Key<String> SEEN_ENCODING =
      Metadata.Key.of("seen-encoding", Metadata.ASCII_STRING_MARSHALLER);

  private final Map<String, AtomicLong> counters = new ConcurrentHashMap<>();

  /** Returns bytes that depend on their place and their number, so that a mix-up shows. */
  static ByteString payload(int size) {
    byte[] bytes = new byte[size];
    for (int i = 0; i < size; i++) {
      bytes[i] = (byte) (i % 251 + size);
    }
    return ByteString.copyFrom(bytes);
  }

  AtomicLong counter(String name) {
    return counters.computeIfAbsent(name, unused -> new AtomicLong());
  }

  ServerServiceDefinition withEchoes() {
    return ServerInterceptors.intercept(this, new Echoes());
  }

  private static final class Echoes implements ServerInterceptor {
    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
        ServerCall<Q, A> call, Metadata request, ServerCallHandler<Q, A> next) {
      return next.startCall(
          new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
            @Override
            public void sendHeaders(Metadata headers) {
              headers.merge(request, Set.of(ECHO_IN_HEADERS));
              headers.put(SEEN_ENCODING, "" + request.get(GrpcUtil.MESSAGE_ENCODING_KEY));
              super.sendHeaders(headers);
            }

            @Override
            public void close(Status status, Metadata trailers) {
              trailers.merge(request, Set.of(ECHO_IN_TRAILERS));
              super.close(status, trailers);
            }
          },
          request);
    }
  }

  @Override
  public void unary(Ask ask, StreamObserver<Answer> answers) {
    download(ask, answers);
  }

  @Override
  public void download(Ask ask, StreamObserver<Answer> answers) {
    ServerCallStreamObserver<Answer> call = (ServerCallStreamObserver<Answer>) answers;
    if (ask.getCompress()) {
      call.setCompression("gzip");
    }
    if (ask.getHang()) {
      call.setOnCancelHandler(() -> counter(ask.getText() + " cancelled").incrementAndGet());
      counter(ask.getText() + " started").incrementAndGet();
    } else if (answer(ask, answers)) {
      answers.onCompleted();
    }
  }

  /** Tells whether the call is still open. An answer's number is the length of a sound request. */
  private boolean answer(Ask ask, StreamObserver<Answer> answers) {
    if (ask.getFailures() > 0 && counter(ask.getText()).incrementAndGet() <= ask.getFailures()) {
      answers.onError(Status.UNAVAILABLE.asException());
      return false;
    }
    for (int size : ask.getSizesList()) {
      answers.onNext(Answer.newBuilder().setPayload(payload(size)).setNumber(length(ask)).build());
    }
    if (ask.getCode() != 0) {
      answers.onError(
          Status.fromCodeValue(ask.getCode()).withDescription(ask.getText()).asException());
    }
    return ask.getCode() == 0;
  }

  private static int length(Ask ask) {
    int length = ask.getPayload().size();
    return ask.getPayload().equals(payload(length)) ? length : -1;
  }

  @Override
  public StreamObserver<Ask> upload(StreamObserver<Answer> answers) {
    AtomicLong total = new AtomicLong();
    return observer(
        ask -> total.addAndGet(length(ask)),
        () -> {
          answers.onNext(Answer.newBuilder().setNumber(total.get()).build());
          answers.onCompleted();
        });
  }

  @Override
  public StreamObserver<Ask> chat(StreamObserver<Answer> answers) {
    AtomicBoolean open = new AtomicBoolean(true);
    return observer(
        ask -> open.set(answer(ask, answers)),
        () -> {
          if (open.get()) {
            answers.onCompleted();
          }
        });
  }

  private static StreamObserver<Ask> observer(Consumer<Ask> onAsk, Runnable onEnd) {
    return new StreamObserver<>() {
      @Override
      public void onNext(Ask ask) {
        onAsk.accept(ask);
      }

      @Override
      public void onError(Throwable cancelled) {}

      @Override
      public void onCompleted() {
        onEnd.run();
      }
    };
  }

  @Override
  public void flood(Ask ask, StreamObserver<Answer> answers) {
    ServerCallStreamObserver<Answer> call = (ServerCallStreamObserver<Answer>) answers;
    Answer.Builder next = Answer.newBuilder().setPayload(payload(ask.getSizes(0)));
    AtomicLong sent = counter(ask.getText());
    call.setOnCancelHandler(() -> counter(ask.getText() + " cancelled").incrementAndGet());
    call.setOnReadyHandler(
        () -> {
          while (call.isReady()) {
            call.onNext(next.setNumber(sent.getAndIncrement()).build());
          }
          counter(ask.getText() + " stalls").incrementAndGet();
        });
  }

  @Override
  public void count(Ask ask, StreamObserver<Answer> answers) {
    answers.onNext(Answer.newBuilder().setNumber(counter(ask.getText()).get()).build());
    answers.onCompleted();
  }
}
