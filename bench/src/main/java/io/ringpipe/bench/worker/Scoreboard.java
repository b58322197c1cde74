package io.ringpipe.bench.worker;

import io.ringpipe.bench.lane.Link;
import io.ringpipe.bench.scenario.Topology;
import java.io.IOException;
import java.nio.file.Path;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The shared words by which workers start and end a round together. None is written while messages
 * flow. All accesses are volatile.
 */
public final class Scoreboard {
  private static final int ARRIVED_OFFSET = 0;
  private static final int FINISHED_OFFSET = 128;
  private static final int SENT_OFFSET = 256;
  private static final int ORIGIN_OFFSET = 384;
  private static final int DELIVERED_OFFSET = 512;
  private static final int LENGTH = DELIVERED_OFFSET + Topology.MAX_ENDS * Long.BYTES;

  private final UnsafeBuffer words;

  public Scoreboard(Path folder) throws IOException {
    words = Link.map(folder.resolve("scoreboard"), LENGTH);
  }

  /** Clears it for the next round, while every worker is waiting for its order. */
  public void reset() {
    for (int offset = 0; offset < LENGTH; offset += Long.BYTES) {
      words.putLongVolatile(offset, 0);
    }
  }

  void arrive() {
    words.getAndAddLong(ARRIVED_OFFSET, 1);
  }

  long arrived() {
    return words.getLongVolatile(ARRIVED_OFFSET);
  }

  void addSent(long messages) {
    words.getAndAddLong(SENT_OFFSET, messages);
  }

  long sent() {
    return words.getLongVolatile(SENT_OFFSET);
  }

  /** Says that one sender will add no more to {@link #sent()}. */
  void finish() {
    words.getAndAddLong(FINISHED_OFFSET, 1);
  }

  long finished() {
    return words.getLongVolatile(FINISHED_OFFSET);
  }

  /** Sets the instant at which the first paced message is due. */
  void origin(long nanoTime) {
    words.putLongVolatile(ORIGIN_OFFSET, nanoTime);
  }

  long origin() {
    return words.getLongVolatile(ORIGIN_OFFSET);
  }

  void delivered(int receiver, long messages) {
    words.putLongVolatile(DELIVERED_OFFSET + receiver * Long.BYTES, messages);
  }

  long deliveredTo(int receivers) {
    long total = 0;
    for (int receiver = 0; receiver < receivers; receiver++) {
      total += words.getLongVolatile(DELIVERED_OFFSET + receiver * Long.BYTES);
    }
    return total;
  }
}
