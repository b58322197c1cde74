package io.ringpipe.cli.command;

import io.ringpipe.Channel;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.cli.option.ChannelOptions;
import io.ringpipe.cli.option.JournalOptions;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.journal.Journal;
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

  @Option(
      names = "--seats",
      paramLabel = "N",
      description =
          "How many ends can be open at once, from 2 to 4096. Default: the file's, else 128 (journal: 64). A pipe has 2.")
  private @Nullable Integer seats;

  @Override
  public void run() {
    journal.refuseDurable();
    if (seats != null) {
      Settings.requireRange("--seats", seats, 2, Shape.MAX_SEATS);
    }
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
    if (seats != null) {
      service = service.seats(seats);
    }
    (maxCalls == null ? service : service.maxCallsInFlight(maxCalls)).create();
  }

  private void createChannel() {
    if (maxCalls != null) {
      throw new IllegalArgumentException(
          "--max-calls is for a service. Add --kind service, or leave it out.");
    }
    Channel<?> channel = journal.applyTo(options.describe("ringpipe create"));
    if (seats != null) {
      channel = withSeats(channel, seats);
    }
    if (!leased) {
      channel.create();
    } else if (channel instanceof Ring ring) {
      ring.mode(Ring.Mode.LEASED).create();
    } else {
      throw notARing(channel);
    }
  }

  private static Channel<?> withSeats(Channel<?> channel, int count) {
    if (channel instanceof Ring ring) {
      return ring.seats(count);
    }
    if (channel instanceof Broadcast broadcast) {
      return broadcast.seats(count);
    }
    if (channel instanceof Journal journal) {
      return journal.seats(count);
    }
    if (count != 2) {
      throw new IllegalArgumentException(
          "A pipe has 2 seats, for its writer and its reader. Leave --seats out, or add --kind ring.");
    }
    return channel;
  }

  private static IllegalArgumentException notARing(Object described) {
    return new IllegalArgumentException(
        "--leased is for a ring, not for " + described + ". Add --kind ring, or leave it out.");
  }
}
