package io.ringpipe.cli;

import java.util.List;
import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The command line's manual page, in the macros of man(7). */
final class ManualPage {
  /** Wide enough for any synopsis to stay on one line, which the reader's pager then wraps. */
  private static final int UNWRAPPED_WIDTH = 10_000;

  private final StringBuilder page = new StringBuilder();

  private ManualPage() {}

  static String of(CommandLine parser, String version, String date) {
    ManualPage manual = new ManualPage();
    manual.macro("TH RINGPIPE 1 " + date + " \"Ringpipe " + version + "\"");
    // An option must not be hyphenated or stretched.
    manual.macro("nh");
    manual.macro("ad l");
    manual.addOverview(parser.getCommandSpec());
    manual.macro("SH COMMANDS");
    manual.addCommandsOf(parser.setUsageHelpWidth(UNWRAPPED_WIDTH));
    manual.addEnvironment();
    manual.addExitStatus();
    return manual.page.toString();
  }

  private void addOverview(CommandSpec root) {
    macro("SH NAME");
    text("ringpipe - " + String.join(" ", root.usageMessage().description()));
    macro("SH SYNOPSIS");
    text("ringpipe COMMAND [OPTION]... [ARGUMENT]...");
    macro("SH DESCRIPTION");
    text("Data goes to stdout, and messages go to stderr.");
    paragraphs(root.usageMessage().footer());
    macro("PP");
    text("Every command takes these options:");
    root.options().forEach(this::addArgument);
  }

  private void addCommandsOf(CommandLine parent) {
    for (CommandLine command : parent.getSubcommands().values()) {
      CommandSpec spec = command.getCommandSpec();
      macro("SS " + spec.qualifiedName());
      text(new Help(spec, Help.defaultColorScheme(Help.Ansi.OFF)).synopsis(0));
      paragraphs(spec.usageMessage().description());
      spec.positionalParameters().forEach(this::addArgument);
      spec.options().stream()
          .filter(option -> !option.usageHelp() && !option.versionHelp())
          .forEach(this::addArgument);
      // The root's footer is inherited by every command that has none of its own.
      if (!List.of(spec.usageMessage().footer())
          .equals(List.of(spec.root().usageMessage().footer()))) {
        paragraphs(spec.usageMessage().footer());
      }
      addCommandsOf(command);
    }
  }

  private void addArgument(ArgSpec argument) {
    if (argument.hidden()) {
      return;
    }
    String term = argument.paramLabel();
    if (argument instanceof OptionSpec option) {
      term = String.join(", ", option.names()) + (option.arity().max() > 0 ? "=" + term : "");
    }
    // Picocli has already filled in this description's variables and format specifiers.
    item(term, String.join(" ", argument.description()));
  }

  private void addEnvironment() {
    macro("SH ENVIRONMENT");
    item("RINGPIPE_DIR", "The folder in which names live.");
    item("JAVA_HOME", "The Java to run on, 17 or later. Default: the java on the PATH.");
    item("RINGPIPE_JAVA_OPTS", "Options for the JVM, separated by spaces.");
    item(
        "XDG_CACHE_HOME",
        "The first command makes a class-data archive in the background, with which later ones"
            + " start faster. It is kept in the folder ringpipe under this one, by default"
            + " ~/.cache, and is used only if no other user can write there. It is safe to delete.");
    item("RINGPIPE_NO_CACHE", "If not empty, no class-data archive is made or used.");
  }

  private void addExitStatus() {
    macro("SH EXIT STATUS");
    item("0", "Success.");
    item("1", "A failure, which is described on stderr.");
    item("2", "Wrong usage.");
  }

  private void item(String term, String description) {
    macro("TP");
    page.append("\\fB").append(escape(term)).append("\\fR\n");
    text(description);
  }

  private void paragraphs(String[] formats) {
    for (String format : formats) {
      macro("PP");
      text(String.format(Locale.ROOT, format));
    }
  }

  private void macro(String line) {
    page.append('.').append(line).append('\n');
  }

  private void text(String text) {
    // The zero-width character keeps a leading dot or quote from starting a macro.
    page.append("\\&").append(escape(text.strip().replaceAll("\\s+", " "))).append('\n');
  }

  private static String escape(String text) {
    return text.replace("\\", "\\e")
        .replace("-", "\\-")
        .replace("'", "\\(aq")
        .replace("~", "\\(ti");
  }
}
