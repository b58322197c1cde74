package io.ringpipe.cli;

import java.util.List;

/**
 * Runs the usual commands once, so that the JVM can list the classes that they load. The launcher
 * makes its class-data archive from that list. It supplies an empty folder, and two lines on stdin.
 */
final class TrainingRun {
  private static final List<String> COMMANDS =
      List.of(
          "send pipe",
          "create ring --kind ring --capacity 64k",
          "send ring",
          "create broadcast --kind broadcast --capacity 1m",
          "send broadcast",
          "create service --kind service",
          "ls",
          "ls --json",
          "stat pipe",
          "recv pipe",
          "recv ring --timeout 20ms",
          "recv broadcast --timeout 1ms",
          "rm pipe",
          "clean",
          "--help");

  private TrainingRun() {}

  static boolean isRequested() {
    return Boolean.getBoolean("ringpipe.training");
  }

  /** Returns the status of the first command that fails, or 0. */
  static int run() {
    for (String command : COMMANDS) {
      int status = Main.run(command.split(" ", -1));
      if (status != 0) {
        return status;
      }
    }
    return 0;
  }
}
