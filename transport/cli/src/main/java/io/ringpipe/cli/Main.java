package io.ringpipe.cli;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Header;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The command line: data on stdout, messages on stderr, exit 0, 1 for a failure or 2 for usage. */
@Command(
    name = "ringpipe",
    description = "Shared-memory messaging between JVMs.",
    footer = "%nA NAME lives in $RINGPIPE_DIR, by default a folder of your own under /dev/shm.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class)
public final class Main {
  /** In the order of the help. */
  private static final List<Class<?>> COMMANDS =
      List.of(
          CreateCommand.class,
          SendCommand.class,
          RecvCommand.class,
          CallCommand.class,
          RecordCommand.class,
          ReplayCommand.class,
          VerifyCommand.class,
          ReadersCommand.class,
          RetainCommand.class,
          LsCommand.class,
          StatCommand.class,
          TopCommand.class,
          RmCommand.class,
          CleanCommand.class,
          PingCommand.class,
          BridgeCommand.class);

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
    return parser(COMMANDS);
  }

  /** Modelling a command takes picocli some milliseconds, so those not asked for are left out. */
  private static List<Class<?>> commandsFor(String[] args) {
    for (Class<?> command : COMMANDS) {
      if (args.length > 0 && command.getAnnotation(Command.class).name().equals(args[0])) {
        return List.of(command);
      }
    }
    return COMMANDS;
  }

  private static CommandLine parser(List<Class<?>> commands) {
    CommandLine parser = new CommandLine(new Main());
    for (Class<?> command : commands) {
      parser.addSubcommand(command);
    }
    // These settings reach only the commands that are there already.
    return parser
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setExecutionExceptionHandler(new Reporter());
  }

  /** A class, because the JVM cannot archive a lambda of one of picocli's interfaces. */
  private static final class Reporter implements CommandLine.IExecutionExceptionHandler {
    @Override
    public int handleExecutionException(
        Exception failure, CommandLine command, CommandLine.ParseResult parsed) throws Exception {
      return report(failure, command);
    }
  }

  private static int report(Exception failure, CommandLine command) throws Exception {
    boolean usage = failure instanceof IllegalArgumentException;
    if (!usage && !(failure instanceof RingpipeException) && !(failure instanceof IOException)) {
      throw failure;
    }
    // The library names its settings as Java does.
    String message =
        String.valueOf(failure.getMessage())
            .replace("maxMessageSize", "--max-message")
            .replace("sync() and durable(true)", "--durable")
            .replace("skipDamaged(true)", "--skip-damaged")
            .replace("updateRetention()", "ringpipe retain");
    command
        .getErr()
        .println(command.getCommandSpec().qualifiedName() + ": " + Terminal.printable(message));
    return usage ? CommandLine.ExitCode.USAGE : CommandLine.ExitCode.SOFTWARE;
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
