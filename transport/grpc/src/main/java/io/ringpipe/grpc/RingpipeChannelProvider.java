package io.ringpipe.grpc;

import io.grpc.CallCredentials;
import io.grpc.ChannelCredentials;
import io.grpc.ChoiceChannelCredentials;
import io.grpc.CompositeCallCredentials;
import io.grpc.CompositeChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannelBuilder;
import io.grpc.ManagedChannelProvider;
import java.net.SocketAddress;
import java.util.Collection;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Lets {@link io.grpc.Grpc#newChannelBuilder} take {@code ringpipe:///NAME}. It is public only for
 * gRPC's service loader, which loads it for every channel, so it touches none of gRPC's internals.
 */
public final class RingpipeChannelProvider extends ManagedChannelProvider {
  /** For the service loader. */
  public RingpipeChannelProvider() {}

  @Override
  protected boolean isAvailable() {
    return true;
  }

  /** The lowest, so that it never takes the place of a network transport. */
  @Override
  protected int priority() {
    return 0;
  }

  @Override
  protected ManagedChannelBuilder<?> builderForAddress(String host, int port) {
    throw new ProviderNotFoundException(
        "Ringpipe cannot reach " + host + ":" + port + ". Add a dependency on grpc-netty-shaded.");
  }

  @Override
  protected ManagedChannelBuilder<?> builderForTarget(String target) {
    return RingpipeChannelBuilder.forTarget(target);
  }

  @Override
  protected NewChannelBuilderResult newChannelBuilder(
      String target, ChannelCredentials credentials) {
    return RingpipeNameResolverProvider.hasScheme(target)
        ? builder(RingpipeNameResolverProvider.nameIn(target), credentials, null)
        : NewChannelBuilderResult.error("Ringpipe takes only targets like ringpipe:///NAME");
  }

  private static NewChannelBuilderResult builder(
      String name, ChannelCredentials credentials, @Nullable CallCredentials outer) {
    if (credentials instanceof InsecureChannelCredentials) {
      return NewChannelBuilderResult.channelBuilder(
          new RingpipeChannelBuilder(RingpipeAddress.named(name), outer));
    }
    if (credentials instanceof CompositeChannelCredentials both) {
      CallCredentials inner = both.getCallCredentials();
      return builder(
          name,
          both.getChannelCredentials(),
          outer == null ? inner : new CompositeCallCredentials(inner, outer));
    }
    if (credentials instanceof ChoiceChannelCredentials choice) {
      for (ChannelCredentials option : choice.getCredentialsList()) {
        NewChannelBuilderResult result = builder(name, option, outer);
        if (result.getChannelBuilder() != null) {
          return result;
        }
      }
    }
    return NewChannelBuilderResult.error(RingpipeChannelBuilder.NO_TLS);
  }

  @Override
  protected Collection<Class<? extends SocketAddress>> getSupportedSocketAddressTypes() {
    return Set.of(RingpipeAddress.class);
  }
}
