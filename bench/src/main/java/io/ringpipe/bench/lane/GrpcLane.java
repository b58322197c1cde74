package io.ringpipe.bench.lane;

import io.grpc.CallOptions;
import io.grpc.Drainable;
import io.grpc.InsecureChannelCredentials;
import io.grpc.KnownLength;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollDomainSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollIoHandler;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.unix.DomainSocketAddress;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ClientResponseObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.grpc.RingpipeChannelBuilder;
import io.ringpipe.grpc.RingpipeServerBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Calls of grpc-java with raw bytes, and no retries, deadlines or TLS. Netty is set up for speed:
 * the native epoll transport, and one event loop on each side. Executors are direct, except in the
 * lanes named "pooled", which have gRPC's default ones.
 */
final class GrpcLane extends CallLane {
  private static final String SERVICE = "bench.Echo";
  private static final int MESSAGES_PER_CLOCK_READ = 64;

  /** What carries the calls. */
  enum Wire {
    UNIX("grpc-unix"),
    TCP("grpc-tcp"),
    RINGPIPE("ringpipe-grpc");

    final String lane;

    Wire(String lane) {
      this.lane = lane;
    }
  }

  private final Wire wire;
  private final boolean direct;
  private @Nullable EventLoopGroup loop;

  GrpcLane(Wire wire, boolean direct, boolean pinned) {
    super(direct ? wire.lane : wire.lane + "/pooled", pinned);
    this.wire = wire;
    this.direct = direct;
  }

  @Override
  public boolean ours() {
    return wire == Wire.RINGPIPE;
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    Measure measure = scenario.measure();
    boolean besideService = measure == Measure.CALL_WAITING || measure == Measure.CALL_THREADS;
    return new Obstacles(scenario)
        .when(
            !(besideService && !ours()) && !(measure.isOfGrpc() && wire != Wire.TCP),
            "this lane is for other measures")
        .when(direct == (measure == Measure.GRPC_POOLED), "this lane has the other executors")
        .first();
  }

  @Override
  public boolean routine(Scenario scenario) {
    return true;
  }

  /** Its path is long, and takes some hundred thousand calls to be compiled. */
  @Override
  public int warmUpFactor() {
    return 14;
  }

  @Override
  public boolean servesUnpolled() {
    return true;
  }

  @Override
  public Caller client(Link link) throws IOException {
    ManagedChannelBuilder<?> builder = channelBuilder(link, Integer.parseInt(link.addressOf(0)));
    ManagedChannel channel = (direct ? builder.directExecutor() : builder).disableRetry().build();
    MethodDescriptor<byte[], byte[]> echo = method("Echo", MethodType.UNARY);
    return new Caller() {
      @Override
      public Call bind(Source requests, Verifier replies) {
        UnsafeBuffer view = new UnsafeBuffer();
        return () -> {
          byte[] request = copyOf(requests);
          view.wrap(ClientCalls.blockingUnaryCall(channel, echo, CallOptions.DEFAULT, request));
          replies.onMessage(view, 0, view.capacity());
        };
      }

      @Override
      public void stream(Source messages, long deadline) throws Exception {
        Upload upload = new Upload(messages, deadline);
        ClientCalls.asyncClientStreamingCall(
            channel.newCall(upload(), CallOptions.DEFAULT), upload);
        upload.done.get();
      }
    };
  }

  private ManagedChannelBuilder<?> channelBuilder(Link link, int port) {
    if (wire == Wire.RINGPIPE) {
      return RingpipeChannelBuilder.forPath(link.path());
    }
    SocketAddress address = address(link, port);
    return NettyChannelBuilder.forAddress(address, InsecureChannelCredentials.create())
        .channelType(
            wire == Wire.UNIX ? EpollDomainSocketChannel.class : EpollSocketChannel.class,
            address.getClass())
        .eventLoopGroup(oneEventLoop())
        .overrideAuthority("localhost")
        .withOption(ChannelOption.SO_KEEPALIVE, null); // A Unix socket would warn of it.
  }

  private static byte[] copyOf(Source source) {
    byte[] message = new byte[source.length()];
    source.buffer().getBytes(source.offset(), message);
    return message;
  }

  /** Sends whenever the call is ready, which is how gRPC asks for streams to be written. */
  private static final class Upload implements ClientResponseObserver<byte[], byte[]> {
    final CompletableFuture<Boolean> done = new CompletableFuture<>();
    private final Source messages;
    private final long deadline;
    private boolean finished;

    Upload(Source messages, long deadline) {
      this.messages = messages;
      this.deadline = deadline;
    }

    @Override
    public void beforeStart(ClientCallStreamObserver<byte[]> call) {
      call.setOnReadyHandler(
          () -> {
            while (!finished && call.isReady()) {
              call.onNext(copyOf(messages));
              messages.advance();
              if (messages.count() % MESSAGES_PER_CLOCK_READ == 0 && System.nanoTime() > deadline) {
                finished = true;
                call.onCompleted();
              }
            }
          });
    }

    @Override
    public void onNext(byte[] receipt) {}

    @Override
    public void onError(Throwable failure) {
      done.completeExceptionally(failure);
    }

    @Override
    public void onCompleted() {
      done.complete(true);
    }
  }

  @Override
  public Inlet server(Link link, Verifier requests) throws IOException {
    UnsafeBuffer view = new UnsafeBuffer();
    AtomicInteger answered = new AtomicInteger();
    Consumer<byte[]> check =
        request -> {
          view.wrap(request);
          requests.onMessage(view, 0, request.length);
          answered.incrementAndGet(); // Shows the verifier's state to the thread that polls.
        };
    ServerCalls.UnaryMethod<byte[], byte[]> echo =
        (byte[] request, StreamObserver<byte[]> reply) -> {
          check.accept(request);
          reply.onNext(request);
          reply.onCompleted();
        };
    ServerBuilder<?> builder = serverBuilder(link);
    Server server =
        (direct ? builder.directExecutor() : builder)
            .addService(
                ServerServiceDefinition.builder(SERVICE)
                    .addMethod(method("Echo", MethodType.UNARY), ServerCalls.asyncUnaryCall(echo))
                    .addMethod(
                        upload(),
                        ServerCalls.asyncClientStreamingCall(receipt -> new Sink(check, receipt)))
                    .build())
            .build()
            .start();
    link.announce(Integer.toString(wire == Wire.TCP ? server.getPort() : 0));
    return limit -> {
      LockSupport.parkNanos(1_000_000);
      return answered.getAndSet(0);
    };
  }

  private ServerBuilder<?> serverBuilder(Link link) {
    if (wire == Wire.RINGPIPE) {
      return RingpipeServerBuilder.forPath(link.path());
    }
    return NettyServerBuilder.forAddress(address(link, 0))
        .channelType(
            wire == Wire.UNIX
                ? EpollServerDomainSocketChannel.class
                : EpollServerSocketChannel.class)
        .bossEventLoopGroup(oneEventLoop())
        .workerEventLoopGroup(oneEventLoop())
        .withChildOption(ChannelOption.SO_KEEPALIVE, null);
  }

  private record Sink(Consumer<byte[]> check, StreamObserver<byte[]> receipt)
      implements StreamObserver<byte[]> {
    @Override
    public void onNext(byte[] message) {
      check.accept(message);
    }

    @Override
    public void onError(Throwable failure) {
      // The client gets it too, and fails the round.
    }

    @Override
    public void onCompleted() {
      receipt.onNext(new byte[0]);
      receipt.onCompleted();
    }
  }

  @Override
  public Outlet sender(Link link) {
    throw new UnsupportedOperationException("this lane has only blocking calls");
  }

  @Override
  public Inlet receiver(Link link, Verifier verifier) {
    throw new UnsupportedOperationException("this lane has only blocking calls");
  }

  private SocketAddress address(Link link, int port) {
    return wire == Wire.UNIX
        ? new DomainSocketAddress(link.path().toString())
        : new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }

  private EventLoopGroup oneEventLoop() {
    if (loop == null) {
      loop = new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());
    }
    return loop;
  }

  private static MethodDescriptor<byte[], byte[]> upload() {
    return method("Upload", MethodType.CLIENT_STREAMING);
  }

  private static MethodDescriptor<byte[], byte[]> method(String name, MethodType type) {
    return MethodDescriptor.newBuilder(new RawBytes(), new RawBytes())
        .setType(type)
        .setFullMethodName(MethodDescriptor.generateFullMethodName(SERVICE, name))
        .build();
  }

  private static final class RawBytes implements MethodDescriptor.Marshaller<byte[]> {
    @Override
    public InputStream stream(byte[] message) {
      return new Outgoing(message);
    }

    @Override
    public byte[] parse(InputStream stream) {
      try {
        if (!(stream instanceof KnownLength)) {
          return stream.readAllBytes();
        }
        byte[] message = new byte[stream.available()];
        stream.readNBytes(message, 0, message.length);
        return message;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** The two interfaces let gRPC copy a message straight into its frame, as it does a protobuf. */
  private static final class Outgoing extends ByteArrayInputStream
      implements KnownLength, Drainable {
    Outgoing(byte[] message) {
      super(message);
    }

    @Override
    public int drainTo(OutputStream target) throws IOException {
      return (int) transferTo(target);
    }
  }
}
