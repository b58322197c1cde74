package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;

import io.grpc.ForwardingServerBuilder;
import io.grpc.ServerBuilder;
import io.grpc.internal.ServerImplBuilder;
import java.io.File;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Builds a gRPC server for clients on this host, over shared memory.
 *
 * <pre>{@code
 * Server server = RingpipeServerBuilder.forName("pricer").addService(new Pricer()).build().start();
 * }</pre>
 *
 * <p>A name has one server at a time, and starting a second throws {@link java.net.BindException}.
 * TLS is refused: only the server's user may connect, unless it names a {@link #group}. Keep-alive
 * settings are accepted and have no effect, since the kernel reports a dead client.
 */
public final class RingpipeServerBuilder extends ForwardingServerBuilder<RingpipeServerBuilder> {
  private final ServerImplBuilder delegate;
  private @Nullable String group;
  private Limits limits = Limits.DEFAULT;
  private long maxIdleNanos = Long.MAX_VALUE;
  private long maxAgeNanos = Long.MAX_VALUE;
  private long maxAgeGraceNanos = Long.MAX_VALUE;

  private RingpipeServerBuilder(RingpipeAddress address) {
    GrpcVersion.check();
    delegate =
        new ServerImplBuilder(
            (tracers, metrics) ->
                new Acceptor(
                    new ServerSettings(
                        address,
                        group,
                        limits,
                        maxIdleNanos,
                        maxAgeNanos,
                        maxAgeGraceNanos,
                        tracers)));
  }

  /**
   * Starts a server of this name in {@code $RINGPIPE_DIR}, or in the user's default folder.
   *
   * @param name a file's name, of up to 200 bytes
   * @return a new builder
   * @throws IllegalArgumentException if that cannot be a name
   * @throws IllegalStateException if this version of grpc-java is not supported
   */
  public static RingpipeServerBuilder forName(String name) {
    return new RingpipeServerBuilder(RingpipeAddress.named(name));
  }

  /**
   * Starts a server that listens at this file. The files of its connections go beside it.
   *
   * @param path the file, best on a tmpfs
   * @return a new builder
   * @throws IllegalStateException if this version of grpc-java is not supported
   */
  public static RingpipeServerBuilder forPath(Path path) {
    return new RingpipeServerBuilder(new RingpipeAddress(path));
  }

  /**
   * Always throws. It hides the inherited method, which would build a server of another transport.
   *
   * @param port not used
   * @return never
   */
  @SuppressWarnings("DoNotCallSuggester")
  public static RingpipeServerBuilder forPort(int port) {
    throw new UnsupportedOperationException("Ringpipe has no ports. Call forName.");
  }

  /**
   * Lets a group of users connect. The folder must admit the group too, which the default folder
   * does not. Its members can read and disturb each other's connections.
   *
   * @param group the group's name
   * @return this builder
   */
  public RingpipeServerBuilder group(String group) {
    this.group = requireNonNull(group, "group");
    return this;
  }

  @Override
  protected ServerBuilder<?> delegate() {
    return delegate;
  }

  @Override
  public RingpipeServerBuilder maxInboundMessageSize(int bytes) {
    limits = new Limits(bytes, limits.metadataSize());
    return this;
  }

  @Override
  public RingpipeServerBuilder maxInboundMetadataSize(int bytes) {
    limits = new Limits(limits.messageSize(), bytes);
    return this;
  }

  @Override
  public RingpipeServerBuilder maxConnectionIdle(long time, TimeUnit unit) {
    maxIdleNanos = nanos("maxConnectionIdle", time, unit, 1);
    return this;
  }

  @Override
  public RingpipeServerBuilder maxConnectionAge(long time, TimeUnit unit) {
    maxAgeNanos = nanos("maxConnectionAge", time, unit, 1);
    return this;
  }

  @Override
  public RingpipeServerBuilder maxConnectionAgeGrace(long time, TimeUnit unit) {
    maxAgeGraceNanos = nanos("maxConnectionAgeGrace", time, unit, 0);
    return this;
  }

  private static long nanos(String setting, long time, TimeUnit unit, long least) {
    if (time < least) {
      throw new IllegalArgumentException(
          setting + " is " + time + ", and must be at least " + least + ".");
    }
    return unit.toNanos(time);
  }

  @Override
  public RingpipeServerBuilder useTransportSecurity(File certificates, File key) {
    throw new UnsupportedOperationException(RingpipeChannelBuilder.NO_TLS);
  }

  @Override
  public RingpipeServerBuilder useTransportSecurity(InputStream certificates, InputStream key) {
    throw new UnsupportedOperationException(RingpipeChannelBuilder.NO_TLS);
  }

  @Override
  public RingpipeServerBuilder keepAliveTime(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public RingpipeServerBuilder keepAliveTimeout(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public RingpipeServerBuilder permitKeepAliveTime(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public RingpipeServerBuilder permitKeepAliveWithoutCalls(boolean permit) {
    return this;
  }
}
