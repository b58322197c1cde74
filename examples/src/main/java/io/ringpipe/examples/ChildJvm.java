package io.ringpipe.examples;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Starts another JVM of a demo, on this one's class path and with its settings. */
public final class ChildJvm {
  private static final List<String> FLAGS =
      List.of(
          "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
          "--enable-native-access=ALL-UNNAMED",
          "-Xmx64m",
          "-XX:-UsePerfData",
          // Standard output carries the report.
          "-Xlog:disable",
          "-Xlog:all=warning:stderr");

  private ChildJvm() {}

  public static Process start(List<String> flags, Class<?> main, String... args)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(FLAGS);
    command.addAll(flags);
    for (String property : System.getProperties().stringPropertyNames()) {
      if (property.startsWith("ringpipe.")
          || property.startsWith("jna.")
          || property.equals("java.io.tmpdir")) {
        command.add("-D" + property + "=" + System.getProperty(property));
      }
    }
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.add(main.getName());
    command.addAll(List.of(args));
    return new ProcessBuilder(command).redirectError(Redirect.INHERIT).start();
  }
}
