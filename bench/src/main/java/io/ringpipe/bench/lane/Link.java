package io.ringpipe.bench.lane;

import io.ringpipe.bench.scenario.Setup;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * One direction of traffic, as one end sees it.
 *
 * @param path where the link keeps its file; the folder is the lane's own
 * @param reply whether this is the way back
 * @param index which of the senders, or of the receivers, this end is
 */
public record Link(Path path, boolean reply, int index, Setup setup) {

  /** Maps a file that starts as zeros, creating it if need be, and touches its pages. */
  public static UnsafeBuffer map(Path file, int length) throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      return new UnsafeBuffer(channel.map(FileChannel.MapMode.READ_WRITE, 0, length).load());
    }
  }

  /** Waits for another worker. The coordinator cuts off a wait that lasts too long. */
  static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  /** Where a lane that keeps its messages puts those of a round. */
  Path folderOf(int round) {
    return Path.of(path + "-" + round);
  }

  /** Tells the senders where this receiver listens. */
  void announce(String address) throws IOException {
    Path draft = Files.writeString(Path.of(path + ".draft" + index), address);
    Files.move(draft, addressFile(index), StandardCopyOption.ATOMIC_MOVE);
  }

  String addressOf(int receiver) throws IOException {
    Path file = addressFile(receiver);
    await(() -> Files.exists(file));
    return Files.readString(file);
  }

  private Path addressFile(int receiver) {
    return Path.of(path + ".address" + receiver);
  }
}
