package io.ringpipe.bench.soak;

import io.ringpipe.Channel;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.journal.Journal;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A channel to soak, and its ends: first the senders', then the receivers'. A service's clients
 * count as senders.
 */
enum Subject {
  PIPE(Kind.PIPE, null, 1, 1),
  STREAM(Kind.PIPE, null, 1, 1),
  RING_PER_SLOT(Kind.RING, "PER_SLOT", 3, 3),
  RING_IN_ORDER(Kind.RING, "IN_ORDER", 3, 3),
  RING_SINGLE_PRODUCER(Kind.RING, "SINGLE_PRODUCER", 1, 3),
  RING_LEASED(Kind.RING, "LEASED", 3, 3),
  QUEUE_VIEW(Kind.RING, "PER_SLOT", 2, 2),
  BROADCAST(Kind.BROADCAST, null, 1, 3),
  SERVICE(Kind.SERVICE, null, 2, 2),
  /** Its readers are a named one, a lossy named one, and one with no name. */
  JOURNAL(Kind.JOURNAL, null, 3, 3);

  enum Kind {
    PIPE,
    RING,
    BROADCAST,
    SERVICE,
    JOURNAL
  }

  /** Small, so that the channel is often full and often empty. */
  private static final int CAPACITY = 32 * 1024;

  private static final int JOURNAL_FILES = 4;
  private static final int JOURNAL_RECORD_HEADER = 24;
  private static final int CALLS_IN_FLIGHT = 32;

  final Kind kind;

  /** The name of a ring's mode. Release 1.0 loads this class too, and lacks one of the modes. */
  final @Nullable String mode;

  final int senders;
  final int ends;

  Subject(Kind kind, @Nullable String mode, int senders, int receivers) {
    this.kind = kind;
    this.mode = mode;
    this.senders = senders;
    ends = senders + receivers;
  }

  /** The group is empty if the file is for one user. */
  Channel<?> channel(Path path, String group) {
    Channel<?> channel =
        switch (kind) {
          case PIPE -> Pipe.at(path);
          case RING -> Ring.at(path).mode(Ring.Mode.valueOf(Objects.requireNonNull(mode)));
          case BROADCAST -> Broadcast.at(path);
          case JOURNAL -> Journal.at(path).retain(CAPACITY).seats(16);
          case SERVICE -> throw new IllegalStateException("A service is not a channel.");
        };
    channel =
        channel
            .capacity(kind == Kind.JOURNAL ? CAPACITY / JOURNAL_FILES : CAPACITY)
            .maxMessageSize(Message.MAX_LENGTH);
    return group.isEmpty() ? channel : channel.group(group);
  }

  static Service service(Path path, String group) {
    Service service =
        Service.at(path)
            .maxMessageSize(Message.MAX_LENGTH)
            .maxCallsInFlight(CALLS_IN_FLIGHT)
            .seats(8);
    return group.isEmpty() ? service : service.group(group);
  }

  boolean sends(int end) {
    return end < senders;
  }

  boolean isLossy(int end) {
    return kind == Kind.JOURNAL ? end > senders : kind == Kind.BROADCAST && end == ends - 1;
  }

  boolean isNamed(int end) {
    return kind == Kind.JOURNAL && end >= senders && end < ends - 1;
  }

  /** Whether the others can go on only for a lap while this end is dead. */
  boolean holdsBack(int end) {
    return isNamed(end) && !isLossy(end);
  }

  /** Returns more messages, streams or calls than the channel can hold. */
  int lap() {
    return switch (kind) {
      case RING -> 2 * CAPACITY / Message.MAX_LENGTH;
      case SERVICE -> 2 * senders * CALLS_IN_FLIGHT;
      case JOURNAL -> CAPACITY / (JOURNAL_RECORD_HEADER + Message.MIN_LENGTH);
      case PIPE, BROADCAST ->
          CAPACITY / (this == STREAM ? StreamWorkload.MIN_LENGTH : Message.MIN_LENGTH);
    };
  }

  String title() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
