package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.journal.Journal;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
import java.nio.file.Files;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The settings of a channel that is created on demand. */
abstract class ChannelSettings {

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      converter = ChannelKinds.AndService.class,
      completionCandidates = ChannelKinds.AndService.class,
      description =
          "One of ${COMPLETION-CANDIDATES} (only for create). Default: the file's, else pipe.")
  private @Nullable Kind kind;

  @Option(
      names = "--capacity",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description =
          "Room for messages, such as 64m. Default: the file's, else 4m (ring: 8m). For a journal, its longest file: 64m.")
  private @Nullable Long capacity;

  @Option(
      names = "--max-message",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description =
          "The longest message, such as 1m. Default: the file's, else 64k (ring: 1k, service: 16k, journal: 1m).")
  private @Nullable Long maxMessage;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "Share the channel with this group of users.")
  private @Nullable String group;

  abstract String name();

  /** Describes the channel, whose ends carry the label. */
  Channel<?> describe(String label) {
    if (kind == Kind.SERVICE) {
      throw new IllegalArgumentException(
          "A service takes calls, not messages. Use \"ringpipe call " + name() + "\".");
    }
    Channel<?> channel = locate();
    if (capacity != null) {
      Settings.requireRange("--capacity", capacity, 1, Channel.MAX_CAPACITY);
      channel = channel.capacity(capacity);
    }
    if (maxMessage != null) {
      Settings.requireRange("--max-message", maxMessage, 1, Channel.MAX_MESSAGE_SIZE);
      channel = channel.maxMessageSize(maxMessage.intValue());
    }
    if (group != null) {
      channel = channel.group(group);
    }
    return channel.label(label);
  }

  private Channel<?> locate() {
    if (kind == Kind.JOURNAL || (kind == null && Places.leadsToJournal(name()))) {
      return Places.journal(name());
    }
    return (Channel<?>) Kinds.named(kind != null ? kind : kindOfFile(), name());
  }

  /** Makes room for long messages in a channel that is new, unless the options say otherwise. */
  Channel<?> withRoomFor(IntSupplier longestMessage, Channel<?> channel) {
    if (maxMessage != null
        || Files.isRegularFile(channel.path())
        || FolderObject.isAt(channel.path())) {
      return channel;
    }
    int usual = channel instanceof Ring ? 1 << 10 : channel instanceof Journal ? 1 << 20 : 64 << 10;
    int longest = longestMessage.getAsInt();
    boolean fits = capacity == null || capacity >= 2L * longest;
    return longest > usual && fits ? channel.maxMessageSize(longest) : channel;
  }

  /** Tells whether the kind that is stated, or else the file's, is the service. */
  boolean namesService() {
    if (kind != null) {
      return kind == Kind.SERVICE;
    }
    try (Segment file = Opener.view(Places.of(name()))) {
      return file != null && file.shape().kind() == Kind.SERVICE;
    }
  }

  Service describeService() {
    if (capacity != null) {
      throw new IllegalArgumentException(
          "A service has no --capacity. Set its room with --max-calls and --max-message.");
    }
    Service service = Service.named(name());
    if (maxMessage != null) {
      Settings.requireRange("--max-message", maxMessage, 1, Channel.MAX_MESSAGE_SIZE);
      service = service.maxMessageSize(maxMessage.intValue());
    }
    return group == null ? service : service.group(group);
  }

  /** Applies {@code --lossy}. */
  static Channel<?> lossy(Channel<?> channel) {
    if (channel instanceof Broadcast broadcast) {
      return broadcast.lossy(true);
    }
    if (channel instanceof Journal journal) {
      return journal.lossy(true);
    }
    throw new IllegalArgumentException(
        "--lossy is for a broadcast, or a journal's named reader, not for "
            + channel
            + ". Add --kind broadcast, or leave it out.");
  }

  private Kind kindOfFile() {
    try (Segment file = Opener.view(Places.of(name()))) {
      Kind found = file == null ? Kind.PIPE : file.shape().kind();
      // Anything that is no channel is opened as a pipe, whose error says what it is.
      return Kinds.isChannel(found) ? found : Kind.PIPE;
    }
  }
}
