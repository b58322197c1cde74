package io.ringpipe.cli.option;

import picocli.CommandLine.Parameters;

/** The name and settings of a channel that is created on demand. */
public final class ChannelOptions extends ChannelSettings {
  @Parameters(index = "0", paramLabel = "NAME", description = "The channel's name, or its path.")
  private String name = "";

  @Override
  protected String name() {
    return name;
  }
}
