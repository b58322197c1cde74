package io.ringpipe.compatibility;

import io.ringpipe.cli.Main;
import io.ringpipe.testing.Baselines;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Every released command keeps its options and their choices, and requires nothing new. */
class ReleasedCommandsTest {
  private final Set<String> facts = new TreeSet<>();

  @Test
  void nothingThatWasReleasedBreaks() throws Exception {
    add(Main.fullParser().getCommandSpec());
    Baselines.check("commands", facts);
  }

  private void add(CommandSpec command) {
    String name = command.qualifiedName();
    facts.add(
        command.args().stream()
            .filter(arg -> arg.required() && arg.group() == null)
            .map(arg -> arg instanceof OptionSpec option ? option.longestName() : "a parameter")
            .sorted()
            .collect(Collectors.joining(", ", name + " requires [", "]")));
    for (OptionSpec option : command.options()) {
      for (String spelling : option.names()) {
        add(name + " " + spelling, option);
      }
    }
    command.positionalParameters().forEach(arg -> add(name + " parameter " + arg.index(), arg));
    command.subcommands().values().forEach(child -> add(child.getCommandSpec()));
  }

  private void add(String name, ArgSpec arg) {
    facts.add(name + " takes " + arg.arity());
    if (arg.completionCandidates() != null) {
      arg.completionCandidates().forEach(choice -> facts.add(name + " accepts " + choice));
    }
  }
}
