package io.ringpipe.internal.registry;

import io.ringpipe.Description;
import io.ringpipe.board.Board;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.journal.Journal;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.nio.file.Path;

/** Gets from a {@link Kind} to its code, for tools that serve any kind. */
public final class Kinds {
  private Kinds() {}

  /** Tells whether a kind has senders and receivers. */
  public static boolean isChannel(Kind kind) {
    return switch (kind) {
      case PIPE, RING, BROADCAST, JOURNAL -> true;
      case BOARD, MUTEX, SPIN_LOCK, COUNTER, SERVICE -> false;
    };
  }

  /** Describes an object of this kind by its name. */
  public static Description<?> named(Kind kind, String name) {
    return switch (kind) {
      case PIPE -> Pipe.named(name);
      case RING -> Ring.named(name);
      case BROADCAST -> Broadcast.named(name);
      case BOARD -> Board.named(name);
      case MUTEX -> SharedMutex.named(name);
      case SPIN_LOCK -> SharedSpinLock.named(name);
      case COUNTER -> SharedCounter.named(name);
      case SERVICE -> Service.named(name);
      case JOURNAL -> Journal.named(name);
    };
  }

  /** Describes an object of this kind by its path. */
  public static Description<?> at(Kind kind, Path path) {
    return switch (kind) {
      case PIPE -> Pipe.at(path);
      case RING -> Ring.at(path);
      case BROADCAST -> Broadcast.at(path);
      case BOARD -> Board.at(path);
      case MUTEX -> SharedMutex.at(path);
      case SPIN_LOCK -> SharedSpinLock.at(path);
      case COUNTER -> SharedCounter.at(path);
      case SERVICE -> Service.at(path);
      case JOURNAL -> Journal.at(path);
    };
  }

  /** Returns the layout of a file of any kind. */
  public static KindLayout layoutOf(Segment view) {
    return view.file()
        .layout(((AbstractDescription<?>) at(view.shape().kind(), view.path())).format());
  }
}
