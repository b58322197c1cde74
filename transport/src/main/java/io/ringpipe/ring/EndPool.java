package io.ringpipe.ring;

import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Lends each thread an end of its own for one call, so that a blocked call holds up no other.
 *
 * @param <E> the kind of end
 * @param <U> an end with what its user needs beside it
 */
final class EndPool<E extends End, U> {
  private final Path path;
  private final Supplier<E> opener;
  private final Function<E, U> equipper;
  private final List<E> opened = new ArrayList<>();
  private final ArrayDeque<U> idle = new ArrayDeque<>();
  private boolean closed;

  EndPool(Path path, Supplier<E> opener, Function<E, U> equipper) {
    this.path = path;
    this.opener = opener;
    this.equipper = equipper;
  }

  synchronized U borrow() {
    requireOpen();
    U user = idle.pollLast();
    if (user != null) {
      return user;
    }
    E end = opener.get();
    opened.add(end);
    return equipper.apply(end);
  }

  synchronized void giveBack(U user) {
    idle.addLast(user);
  }

  synchronized void requireOpen() {
    if (closed) {
      throw new EndClosedException("This queue on " + path + " is closed. Open a new one.");
    }
  }

  synchronized void close() {
    closed = true;
    opened.forEach(End::close);
  }
}
