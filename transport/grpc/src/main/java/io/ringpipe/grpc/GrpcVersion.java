package io.ringpipe.grpc;

import io.grpc.internal.GrpcUtil;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Checks that grpc-java's transport interfaces, which change between its releases, are the ones
 * that this transport implements. A mismatch would otherwise show in the middle of some call.
 */
final class GrpcVersion {
  private static final int OLDEST_MINOR = 81;
  private static final int NEWEST_TESTED_MINOR = 85;
  private static final Pattern VERSION = Pattern.compile("1\\.(\\d{1,6})\\..*");

  private GrpcVersion() {}

  static void check() {
    try {
      check(GrpcUtil.getGrpcBuildVersion().getImplementationVersion());
    } catch (LinkageError e) {
      throw unsupported("this grpc-java lacks " + e.getMessage());
    }
  }

  static void check(String version) {
    Matcher parts = VERSION.matcher(version);
    int minor = parts.matches() ? Integer.parseInt(parts.group(1)) : Integer.MAX_VALUE;
    if (minor < OLDEST_MINOR) {
      throw unsupported("the class path has " + version);
    }
    if (minor > NEWEST_TESTED_MINOR) {
      requireImplemented(version, ClientTransport.class);
      requireImplemented(version, ClientCallStream.class);
      requireImplemented(version, TransportFactory.class);
      requireImplemented(version, Acceptor.class);
      requireImplemented(version, ServerConnection.class);
      requireImplemented(version, ServerCallStream.class);
    }
  }

  static void requireImplemented(String version, Class<?> type) {
    for (Method method : type.getMethods()) {
      if (Modifier.isAbstract(method.getModifiers())) {
        throw unsupported(version + " asks for " + method);
      }
    }
  }

  private static IllegalStateException unsupported(String found) {
    return new IllegalStateException(
        "ringpipe-grpc works with grpc-java 1."
            + OLDEST_MINOR
            + " to 1."
            + NEWEST_TESTED_MINOR
            + ", and "
            + found
            + ". Import io.grpc:grpc-bom at one of those versions.");
  }
}
