package io.ringpipe.internal.os;

import io.ringpipe.UnsupportedEnvironmentException;
import java.nio.ByteOrder;
import java.security.CodeSource;
import org.agrona.DirectBuffer;

/** What every back end needs of the JVM. It uses only what all versions of Agrona have. */
final class JvmCheck {
  private static final String OLDEST_AGRONA = "2.0.1";

  private JvmCheck() {}

  static void requireFit() {
    requireAgrona2();
    Module agrona = DirectBuffer.class.getModule();
    if (!Object.class.getModule().isExported("jdk.internal.misc", agrona)) {
      throw new UnsupportedEnvironmentException(
          "Agrona needs a JVM flag that is missing. Start Java with --add-opens java.base/jdk.internal.misc="
              + (agrona.isNamed() ? agrona.getName() : "ALL-UNNAMED"));
    }
    if (ByteOrder.nativeOrder() != ByteOrder.LITTLE_ENDIAN) {
      throw new UnsupportedEnvironmentException(
          "Ringpipe's files are little-endian, and this CPU is not.");
    }
  }

  /** Goes by a class that came with 2.0: in a shaded jar the manifest's version is not Agrona's. */
  private static void requireAgrona2() {
    try {
      Class.forName("org.agrona.UnsafeApi", false, DirectBuffer.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      CodeSource source = DirectBuffer.class.getProtectionDomain().getCodeSource();
      throw new UnsupportedEnvironmentException(
          "Ringpipe needs Agrona "
              + OLDEST_AGRONA
              + " or later, and found "
              + foundVersion()
              + (source == null ? "" : " in " + source.getLocation())
              + ". Another library probably pins it (mvn dependency:tree shows which)."
              + " Upgrade that library, or declare a newer org.agrona:agrona yourself.");
    }
  }

  private static String foundVersion() {
    Package agrona = DirectBuffer.class.getPackage();
    String version = agrona.getImplementationVersion();
    return version != null && "agrona".equalsIgnoreCase(agrona.getImplementationTitle())
        ? version
        : "1.x";
  }
}
