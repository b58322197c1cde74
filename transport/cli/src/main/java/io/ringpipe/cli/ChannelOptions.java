package io.ringpipe.cli;

import picocli.CommandLine.Parameters;

/** The name and settings of a channel that is created on demand. */
final class ChannelOptions extends ChannelSettings {
  @Parameters(
      index = "0",
      paramLabel = "NAME",
      description = "The channel's name, or a journal's path.")
  private String name = "";

  @Override
  String name() {
    return name;
  }
}
