package io.ringpipe.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Channel;
import io.ringpipe.Description;
import io.ringpipe.RingpipeException;
import io.ringpipe.board.Board;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Every kind of file: each {@link Variant}, and those that are no channel. */
public enum FileKind {
  PIPE,
  RING,
  RING_IN_ORDER,
  RING_SINGLE_PRODUCER,
  RING_LEASED,
  BROADCAST,
  BROADCAST_LOSSY,
  BOARD,
  MUTEX,
  SPIN_LOCK,
  COUNTER,
  SERVICE;

  public Description<?> at(Path path) {
    return switch (this) {
      case BOARD -> Board.at(path);
      case MUTEX -> SharedMutex.at(path);
      case SPIN_LOCK -> SharedSpinLock.at(path);
      case COUNTER -> SharedCounter.at(path);
      case SERVICE -> Service.at(path);
      default -> Variant.valueOf(name()).at(path);
    };
  }

  public Description<?> named(String name) {
    return switch (this) {
      case PIPE -> Pipe.named(name);
      case RING, RING_IN_ORDER, RING_SINGLE_PRODUCER, RING_LEASED -> Ring.named(name);
      case BROADCAST, BROADCAST_LOSSY -> Broadcast.named(name);
      case BOARD -> Board.named(name);
      case MUTEX -> SharedMutex.named(name);
      case SPIN_LOCK -> SharedSpinLock.named(name);
      case COUNTER -> SharedCounter.named(name);
      case SERVICE -> Service.named(name);
    };
  }

  public Description<?> small(Path path) {
    return switch (this) {
      case BOARD -> Board.at(path).maxKeys(2);
      case SERVICE -> Service.at(path).maxMessageSize(128).maxCallsInFlight(2);
      case MUTEX, SPIN_LOCK, COUNTER -> at(path);
      default -> Variant.valueOf(name()).small(path);
    };
  }

  /** Opens the sender, writer or client, or the only sort of end that there is. */
  public static AutoCloseable writer(Description<?> file) {
    if (file instanceof Channel<?> channel) {
      return channel.sender();
    } else if (file instanceof Service service) {
      return service.client();
    }
    return file instanceof Board board ? board.writer() : reader(file);
  }

  /** Opens a receiver, reader or server, or the only sort of end that there is. */
  public static AutoCloseable reader(Description<?> file) {
    if (file instanceof Channel<?> channel) {
      return channel.receiver();
    } else if (file instanceof Service service) {
      return service.server();
    } else if (file instanceof Board board) {
      return board.reader();
    } else if (file instanceof SharedMutex mutex) {
      return mutex.open();
    }
    return file instanceof SharedSpinLock lock ? lock.open() : ((SharedCounter) file).open();
  }

  /** Opens a reading end and closes it again. */
  public void visit(Path path) throws Exception {
    reader(at(path)).close();
  }

  /** A child JVM that answers each line "writer|reader|lock KIND PATH", and keeps what it opens. */
  public static void main(String[] args) throws Exception {
    List<AutoCloseable> ends = new ArrayList<>();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      String[] words = line.split(" ", 3);
      try {
        Description<?> file = valueOf(words[1]).at(Path.of(words[2]));
        AutoCloseable end = words[0].equals("writer") ? writer(file) : reader(file);
        ends.add(end);
        System.out.println(
            words[0].equals("lock") && !((RobustLock) end).tryLock() ? "held" : "ok");
      } catch (RingpipeException e) {
        System.out.println(e.getClass().getSimpleName() + ": " + e.getMessage());
      }
    }
    for (AutoCloseable end : ends) {
      end.close();
    }
  }
}
