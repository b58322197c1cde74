package io.ringpipe.grpc;

import io.grpc.EquivalentAddressGroup;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.StatusOr;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gives the scheme {@code ringpipe} its meaning, by which gRPC picks this transport for a target.
 * It is public only for gRPC's service loader.
 */
public final class RingpipeNameResolverProvider extends NameResolverProvider {
  private static final String SCHEME = "ringpipe";

  /** For the service loader. */
  public RingpipeNameResolverProvider() {}

  static boolean hasScheme(String target) {
    return target.regionMatches(true, 0, SCHEME + ":", 0, SCHEME.length() + 1);
  }

  static String nameIn(String target) {
    String problem = "\"" + target + "\" is not of the form ringpipe:///NAME.";
    URI uri;
    try {
      uri = new URI(target);
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(problem, e);
    }
    String path = uri.getPath();
    if (!hasScheme(target)
        || uri.getAuthority() != null
        || uri.getQuery() != null
        || uri.getFragment() != null
        || path == null
        || path.length() < 2) {
      throw new IllegalArgumentException(problem);
    }
    return path.substring(1);
  }

  @Override
  protected boolean isAvailable() {
    return true;
  }

  /** The lowest, so that it never becomes the default for targets without a scheme. */
  @Override
  protected int priority() {
    return 0;
  }

  @Override
  public String getDefaultScheme() {
    return SCHEME;
  }

  @Override
  public Collection<Class<? extends SocketAddress>> getProducedSocketAddressTypes() {
    return Set.of(RingpipeAddress.class);
  }

  @Override
  public @Nullable NameResolver newNameResolver(URI target, NameResolver.Args args) {
    if (!SCHEME.equalsIgnoreCase(target.getScheme())) {
      return null;
    }
    List<EquivalentAddressGroup> addresses =
        List.of(new EquivalentAddressGroup(RingpipeAddress.named(nameIn(target.toString()))));
    return new NameResolver() {
      @Override
      public String getServiceAuthority() {
        return "localhost";
      }

      @Override
      public void start(Listener2 listener) {
        listener.onResult(
            ResolutionResult.newBuilder()
                .setAddressesOrError(StatusOr.fromValue(addresses))
                .build());
      }

      @Override
      public void shutdown() {}
    };
  }
}
