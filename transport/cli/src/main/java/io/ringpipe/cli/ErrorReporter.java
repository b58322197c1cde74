package io.ringpipe.cli;

import io.ringpipe.RingpipeException;
import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.Places;
import io.ringpipe.service.CallFailedException;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import picocli.CommandLine;

/**
 * Prints why a command failed, or was used wrongly. It is a class, because the JVM cannot archive a
 * lambda of one of picocli's interfaces.
 */
final class ErrorReporter
    implements CommandLine.IExecutionExceptionHandler, CommandLine.IParameterExceptionHandler {
  /** The library names its settings as Java does. */
  private static final Map<String, String> OPTIONS_BY_SETTING =
      Map.of(
          "maxMessageSize", "--max-message",
          "sync() and durable(true)", "--durable",
          "skipDamaged(true)", "--skip-damaged",
          "updateRetention()", "ringpipe retain");

  /** Where a message has the words of users: in quotes, in a path, or as a group's name. */
  private static final String USERS_WORDS = "\"[^\"]*\"|/\\S*|group (?:named )?\\S+";

  @Override
  public int handleExecutionException(
      Exception failure, CommandLine command, CommandLine.ParseResult parsed) throws Exception {
    boolean usage = failure instanceof IllegalArgumentException;
    if (!usage && !(failure instanceof RingpipeException) && !(failure instanceof IOException)) {
      throw failure;
    }
    String message = String.valueOf(failure.getMessage());
    print(command, quotesServer(failure) ? message : nameOptions(message, parsed.originalArgs()));
    return usage ? CommandLine.ExitCode.USAGE : CommandLine.ExitCode.SOFTWARE;
  }

  @Override
  public int handleParseException(CommandLine.ParameterException misuse, String[] args) {
    CommandLine command = misuse.getCommandLine();
    PrintWriter err = command.getErr();
    print(command, String.valueOf(misuse.getMessage()).replaceFirst("^Error: ", ""));
    if (args.length == 0) {
      command.usage(err);
      return CommandLine.ExitCode.USAGE;
    }
    err.println(hint(misuse) + "See \"" + command.getCommandSpec().qualifiedName() + " --help\".");
    return CommandLine.ExitCode.USAGE;
  }

  private static String hint(CommandLine.ParameterException misuse) {
    if (misuse instanceof CommandLine.UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      return "Did you mean " + String.join(" or ", unknown.getSuggestions()) + "? ";
    }
    Set<String> commands = misuse.getCommandLine().getSubcommands().keySet();
    return commands.isEmpty() ? "" : "The commands are " + String.join(", ", commands) + ". ";
  }

  private static void print(CommandLine command, String message) {
    command
        .getErr()
        .println(command.getCommandSpec().qualifiedName() + ": " + Terminal.printable(message));
  }

  private static boolean quotesServer(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CallFailedException || (cause != null && quotesServer(cause));
  }

  /** Puts options in place of the library's settings, and leaves the words of users alone. */
  private static String nameOptions(String message, List<String> arguments) {
    // A path may have spaces, so those that the arguments stand for are matched whole.
    List<String> literals = new ArrayList<>(OPTIONS_BY_SETTING.keySet());
    for (String argument : arguments) {
      try {
        literals.add(Places.of(argument).path().toString());
      } catch (IllegalArgumentException | RingpipeException noPlace) {
        // Then the message has no path for it.
      }
    }
    String alternatives =
        literals.stream()
            .sorted(Comparator.comparingInt(String::length).reversed())
            .map(Pattern::quote)
            .collect(Collectors.joining("|"));
    return Pattern.compile(alternatives + "|" + USERS_WORDS)
        .matcher(message)
        .replaceAll(
            it ->
                Matcher.quoteReplacement(OPTIONS_BY_SETTING.getOrDefault(it.group(), it.group())));
  }
}
