package io.ringpipe.bench.lane;

import io.grpc.CallOptions;
import io.grpc.Drainable;
import io.grpc.InsecureChannelCredentials;
import io.grpc.KnownLength;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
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
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Unary calls of grpc-java, set up for speed: the native epoll transport, one event loop on each
 * side, direct executors, raw bytes, and no retries, deadlines or TLS.
 */
final class GrpcLane extends CallLane {
  private static final String SERVICE = "bench.Echo";

  private final boolean unix;

  GrpcLane(boolean unix, boolean pinned) {
    super(unix ? "grpc-unix" : "grpc-tcp", pinned);
    this.unix = unix;
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    Measure measure = scenario.measure();
    return new Obstacles(scenario)
        .when(
            measure != Measure.CALL_WAITING && measure != Measure.CALL_THREADS,
            "this lane has only calls that sleep")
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
    SocketAddress address = address(link, Integer.parseInt(link.addressOf(0)));
    ManagedChannel channel =
        NettyChannelBuilder.forAddress(address, InsecureChannelCredentials.create())
            .channelType(
                unix ? EpollDomainSocketChannel.class : EpollSocketChannel.class,
                address.getClass())
            .eventLoopGroup(oneEventLoop())
            .overrideAuthority("localhost")
            .directExecutor()
            .withOption(ChannelOption.SO_KEEPALIVE, null) // A Unix socket would warn of it.
            .disableRetry()
            .build();
    MethodDescriptor<byte[], byte[]> echo = echo();
    return (requests, replies) -> {
      UnsafeBuffer view = new UnsafeBuffer();
      return () -> {
        byte[] request = new byte[requests.length()];
        requests.buffer().getBytes(requests.offset(), request);
        view.wrap(ClientCalls.blockingUnaryCall(channel, echo, CallOptions.DEFAULT, request));
        replies.onMessage(view, 0, view.capacity());
      };
    };
  }

  @Override
  public Inlet server(Link link, Verifier requests) throws IOException {
    UnsafeBuffer view = new UnsafeBuffer();
    AtomicInteger answered = new AtomicInteger();
    ServerCalls.UnaryMethod<byte[], byte[]> handler =
        (byte[] request, StreamObserver<byte[]> reply) -> {
          view.wrap(request);
          requests.onMessage(view, 0, request.length);
          answered.incrementAndGet(); // Shows the verifier's state to the thread that polls.
          reply.onNext(request);
          reply.onCompleted();
        };
    EventLoopGroup loop = oneEventLoop();
    Server server =
        NettyServerBuilder.forAddress(address(link, 0))
            .channelType(
                unix ? EpollServerDomainSocketChannel.class : EpollServerSocketChannel.class)
            .bossEventLoopGroup(loop)
            .workerEventLoopGroup(loop)
            .withChildOption(ChannelOption.SO_KEEPALIVE, null)
            .directExecutor()
            .addService(
                ServerServiceDefinition.builder(SERVICE)
                    .addMethod(echo(), ServerCalls.asyncUnaryCall(handler))
                    .build())
            .build()
            .start();
    link.announce(Integer.toString(unix ? 0 : server.getPort()));
    return limit -> {
      LockSupport.parkNanos(1_000_000);
      return answered.getAndSet(0);
    };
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
    return unix
        ? new DomainSocketAddress(link.path().toString())
        : new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }

  private static EventLoopGroup oneEventLoop() {
    return new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());
  }

  private static MethodDescriptor<byte[], byte[]> echo() {
    return MethodDescriptor.newBuilder(new RawBytes(), new RawBytes())
        .setType(MethodDescriptor.MethodType.UNARY)
        .setFullMethodName(MethodDescriptor.generateFullMethodName(SERVICE, "Echo"))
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
        return stream instanceof KnownLength
            ? stream.readNBytes(stream.available())
            : stream.readAllBytes();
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
