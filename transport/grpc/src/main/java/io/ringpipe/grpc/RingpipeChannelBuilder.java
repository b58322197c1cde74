package io.ringpipe.grpc;

import io.grpc.CallCredentials;
import io.grpc.ForwardingChannelBuilder2;
import io.grpc.ManagedChannelBuilder;
import io.grpc.internal.ManagedChannelImplBuilder;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Builds a gRPC channel to a server on this host, over shared memory.
 *
 * <pre>{@code
 * ManagedChannel channel = RingpipeChannelBuilder.forName("pricer").build();
 * }</pre>
 *
 * <p>TLS is refused: the permissions of the server's file say who may connect. Keep-alive settings
 * are accepted and have no effect, since the kernel reports a dead server.
 */
public final class RingpipeChannelBuilder
    extends ForwardingChannelBuilder2<RingpipeChannelBuilder> {
  static final String NO_TLS =
      "Ringpipe has no TLS. Use insecure credentials: file permissions say who may connect.";

  private final ManagedChannelImplBuilder delegate;
  private Limits limits = Limits.DEFAULT;

  RingpipeChannelBuilder(RingpipeAddress address, @Nullable CallCredentials callCredentials) {
    GrpcVersion.check();
    delegate =
        new ManagedChannelImplBuilder(
            address, "localhost", null, callCredentials, () -> new TransportFactory(limits), null);
  }

  /**
   * Starts a channel to the server of this name in {@code $RINGPIPE_DIR}, or in the user's default
   * folder.
   *
   * @param name the name that the server was given
   * @return a new builder
   * @throws IllegalArgumentException if that cannot be a name
   * @throws IllegalStateException if this version of grpc-java is not supported
   */
  public static RingpipeChannelBuilder forName(String name) {
    return new RingpipeChannelBuilder(RingpipeAddress.named(name), null);
  }

  /**
   * Starts a channel to the server that listens at this file.
   *
   * @param path the server's file
   * @return a new builder
   * @throws IllegalStateException if this version of grpc-java is not supported
   */
  public static RingpipeChannelBuilder forPath(Path path) {
    return new RingpipeChannelBuilder(new RingpipeAddress(path), null);
  }

  /**
   * Always throws. It hides the inherited method, which would build a channel of another transport.
   *
   * @param host not used
   * @param port not used
   * @return never
   */
  @SuppressWarnings("DoNotCallSuggester")
  public static RingpipeChannelBuilder forAddress(String host, int port) {
    throw new UnsupportedOperationException("Ringpipe has no hosts or ports. Call forName.");
  }

  /**
   * Starts a channel to a target of the form {@code ringpipe:///NAME}.
   *
   * @param target the scheme and the server's name
   * @return a new builder
   * @throws IllegalArgumentException if the target has another form
   */
  public static RingpipeChannelBuilder forTarget(String target) {
    return forName(RingpipeNameResolverProvider.nameIn(target));
  }

  @Override
  protected ManagedChannelBuilder<?> delegate() {
    return delegate;
  }

  @Override
  public RingpipeChannelBuilder maxInboundMessageSize(int bytes) {
    limits = new Limits(bytes, limits.metadataSize());
    return this;
  }

  @Override
  public RingpipeChannelBuilder maxInboundMetadataSize(int bytes) {
    limits = new Limits(limits.messageSize(), bytes);
    return this;
  }

  @Override
  public RingpipeChannelBuilder usePlaintext() {
    return this;
  }

  @Override
  public RingpipeChannelBuilder useTransportSecurity() {
    throw new UnsupportedOperationException(NO_TLS);
  }

  @Override
  public RingpipeChannelBuilder keepAliveTime(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public RingpipeChannelBuilder keepAliveTimeout(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public RingpipeChannelBuilder keepAliveWithoutCalls(boolean enable) {
    return this;
  }
}
