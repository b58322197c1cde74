package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "create",
    description = "Make a channel or service, or check the settings of one that exists.")
final class CreateCommand implements Runnable {
  @Mixin private final ChannelOptions options = new ChannelOptions();
  @Mixin private final JournalOptions journal = new JournalOptions();

  @Option(
      names = "--max-calls",
      paramLabel = "N",
      description =
          "For a service: each client's calls in flight, a power of two. Default: the file's, else 128.")
  private @Nullable Integer maxCalls;

  @Option(
      names = "--leased",
      description = "For a ring of long jobs: a consumer moves each out of the ring to work on it.")
  private boolean leased;

  @Override
  public void run() {
    journal.refuseDurable();
    if (options.namesService()) {
      createService();
    } else {
      createChannel();
    }
  }

  private void createService() {
    Service service = options.describeService();
    if (journal.isGiven()) {
      JournalOptions.require(service, journal.firstGiven());
    }
    if (leased) {
      throw notARing(service);
    }
    (maxCalls == null ? service : service.maxCallsInFlight(maxCalls)).create();
  }

  private void createChannel() {
    if (maxCalls != null) {
      throw new IllegalArgumentException(
          "--max-calls is for a service. Add --kind service, or leave it out.");
    }
    Channel<?> channel = journal.applyTo(options.describe("ringpipe create"));
    if (!leased) {
      channel.create();
    } else if (channel instanceof Ring ring) {
      ring.mode(Ring.Mode.LEASED).create();
    } else {
      throw notARing(channel);
    }
  }

  private static IllegalArgumentException notARing(Object described) {
    return new IllegalArgumentException(
        "--leased is for a ring, not for " + described + ". Add --kind ring, or leave it out.");
  }
}
