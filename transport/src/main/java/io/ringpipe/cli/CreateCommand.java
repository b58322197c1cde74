package io.ringpipe.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "create", description = "Make a channel, or check the settings of one that exists.")
final class CreateCommand implements Runnable {
  @Mixin private final ChannelOptions channel = new ChannelOptions();

  @Override
  public void run() {
    channel.describe("ringpipe create").create();
  }
}
