package io.ringpipe.bench.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A Java installation for the workers to run on. */
public record Jdk(Path java, String version, int feature) {
  /** Agrona needs the first; Chronicle Queue needs the rest. */
  private static final List<String> OPENED =
      List.of(
          "java.base/jdk.internal.misc",
          "java.base/jdk.internal.ref",
          "java.base/sun.nio.ch",
          "java.base/java.io",
          "java.base/java.lang",
          "java.base/java.lang.reflect",
          "java.base/java.util",
          "java.base/java.util.zip");

  public static Jdk current() throws IOException {
    return at(Path.of(System.getProperty("java.home")));
  }

  public static Jdk at(Path home) throws IOException {
    Path java = home.resolve("bin").resolve("java");
    Path release = home.resolve("release");
    Matcher match =
        Pattern.compile("JAVA_VERSION=\"((\\d+)[^\"]*)\"")
            .matcher(Files.exists(release) ? Files.readString(release, UTF_8) : "");
    if (!match.find() || Integer.parseInt(match.group(2)) < 17) {
      throw new IllegalArgumentException(home + " is not the home folder of a JDK 17 or later");
    }
    return new Jdk(java, match.group(1), Integer.parseInt(match.group(2)));
  }

  /** The flags that every worker of every lane gets. */
  public List<String> flags() {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "-Xms512m",
                "-Xmx512m",
                "-XX:-UsePerfData",
                // A pinned JVM would choose the collector and the spinning of a one-core machine.
                "-XX:ActiveProcessorCount=" + Runtime.getRuntime().availableProcessors(),
                "--enable-native-access=ALL-UNNAMED",
                "-Dchronicle.analytics.disable=true",
                "-Dchronicle.announcer.disable=true",
                "-Dchronicle.disk.monitor.disable=true",
                "-Djvm.resource.tracing=false",
                "-Ddisable.single.threaded.check=true"));
    OPENED.forEach(name -> flags.add("--add-opens=" + name + "=ALL-UNNAMED"));
    if (feature >= 23) {
      flags.add("--sun-misc-unsafe-memory-access=allow");
    }
    return flags;
  }
}
