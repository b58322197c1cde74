package io.ringpipe.bench.soak;

import io.ringpipe.Channel;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A channel to soak, and its posts: first the senders', then the receivers'. */
enum Subject {
  PIPE(Kind.PIPE, null, 1, 1),
  RING_PER_SLOT(Kind.RING, Ring.Mode.PER_SLOT, 3, 3),
  RING_IN_ORDER(Kind.RING, Ring.Mode.IN_ORDER, 3, 3),
  RING_SINGLE_PRODUCER(Kind.RING, Ring.Mode.SINGLE_PRODUCER, 1, 3),
  BROADCAST(Kind.BROADCAST, null, 1, 3);

  enum Kind {
    PIPE,
    RING,
    BROADCAST
  }

  /** Small, so that the channel is often full and often empty. */
  private static final int CAPACITY = 32 * 1024;

  final Kind kind;
  final Ring.@Nullable Mode mode;
  final int senders;
  final int posts;

  Subject(Kind kind, Ring.@Nullable Mode mode, int senders, int receivers) {
    this.kind = kind;
    this.mode = mode;
    this.senders = senders;
    posts = senders + receivers;
  }

  Channel<?> at(Path path) {
    Channel<?> channel =
        mode != null
            ? Ring.at(path).mode(mode)
            : kind == Kind.PIPE ? Pipe.at(path) : Broadcast.at(path);
    return channel.capacity(CAPACITY).maxMessageSize(Message.MAX_LENGTH);
  }

  boolean sends(int post) {
    return post < senders;
  }

  boolean isLossy(int post) {
    return kind == Kind.BROADCAST && post == posts - 1;
  }

  /** Returns more messages than the channel can hold. */
  int lap() {
    return kind == Kind.RING ? 2 * CAPACITY / Message.MAX_LENGTH : CAPACITY / Message.MIN_LENGTH;
  }

  String title() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
