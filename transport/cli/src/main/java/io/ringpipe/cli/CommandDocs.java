package io.ringpipe.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.AutoComplete;
import picocli.CommandLine;

/** Run by the build: writes the manual page and the bash completion from the commands' model. */
public final class CommandDocs {
  private CommandDocs() {}

  /** Takes the folder to write in, the version, and the build's time in ISO 8601. */
  public static void main(String[] args) throws IOException {
    Path folder = Files.createDirectories(Path.of(args[0]));
    CommandLine parser = Main.fullParser();
    String date = args[2].substring(0, "yyyy-mm-dd".length());
    Files.writeString(folder.resolve("ringpipe.1"), ManualPage.of(parser, args[1], date));
    Files.writeString(folder.resolve("ringpipe.bash"), AutoComplete.bash("ringpipe", parser));
  }
}
