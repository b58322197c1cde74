package io.ringpipe.cli;

import io.ringpipe.cli.command.Commands;
import io.ringpipe.internal.file.Header;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The command line: data on stdout, messages on stderr, exit 0, 1 for a failure or 2 for usage. */
@Command(
    name = "ringpipe",
    description = "Shared-memory messaging between JVMs.",
    footer =
        "%nA NAME lives in $RINGPIPE_DIR, by default a folder of your own under /dev/shm.%nOne with a slash is a path.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class)
public final class Main {
  private Main() {}

  /** Runs one command and exits with its status. */
  public static void main(String[] args) {
    StartUp.configureLibraries();
    Thread loader = StartUp.loadBackendInBackground();
    int status = TrainingRun.isRequested() ? TrainingRun.run() : run(args);
    // An exit in the middle of loading would leave JNA's scratch folder behind.
    StartUp.awaitEnd(loader);
    System.exit(status);
  }

  static int run(String... args) {
    return parser(commandsFor(args)).execute(args);
  }

  /** Returns the model of the whole command line. */
  public static CommandLine fullParser() {
    return parser(Commands.ALL);
  }

  /** Modelling a command takes picocli some milliseconds, so those not asked for are left out. */
  private static List<Class<?>> commandsFor(String[] args) {
    for (Class<?> command : Commands.ALL) {
      if (args.length > 0 && command.getAnnotation(Command.class).name().equals(args[0])) {
        return List.of(command);
      }
    }
    return Commands.ALL;
  }

  private static CommandLine parser(List<Class<?>> commands) {
    CommandLine parser = new CommandLine(new Main());
    for (Class<?> command : commands) {
      parser.addSubcommand(command);
    }
    ErrorReporter reporter = new ErrorReporter();
    // These settings reach only the commands that are there already.
    return parser
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setParameterExceptionHandler(reporter)
        .setExecutionExceptionHandler(reporter);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version =
          Objects.requireNonNullElse(
              Main.class.getPackage().getImplementationVersion(), "(unpackaged)");
      // Picocli asks at every start, and the first "+" of a variable takes the JVM milliseconds.
      return new String[] {
        "ringpipe ".concat(version).concat(", file format " + Header.FORMAT_VERSION)
      };
    }
  }
}
