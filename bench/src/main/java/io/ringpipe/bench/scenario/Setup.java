package io.ringpipe.bench.scenario;

import java.util.List;

/**
 * All that the ends of a lane need to know when they open. Measurements with equal setups run on
 * the same JVMs.
 *
 * @param capacity bytes of buffer, or 0 for the lane's own choice
 * @param seats how many ends the channel has room for, or 0 for the lane's own choice
 * @param oneJvm whether the ends are threads of one JVM
 * @param onDisk whether the lane keeps its files on a disk
 */
public record Setup(
    String lane,
    Topology topology,
    Size size,
    Use use,
    int capacity,
    int seats,
    boolean boundsChecks,
    boolean oneJvm,
    boolean onDisk) {

  /** What the ends are opened for. */
  public enum Use {
    /** Messages go one way and the receivers poll. */
    STREAM,
    /** As a stream, but the receiver attaches only when told. */
    VISIT,
    /** As a stream, but sender 0 will be killed and sender 1 takes over. */
    KILL,
    /** There is a second link for replies, and both sides poll. */
    ECHO,
    /** As an echo, but both sides go to sleep at once when there is no message. */
    SLEEP,
    /** As an echo, but both sides block in the lane's default way. */
    BLOCK,
    /** As an echo, with many requests under way, each answered inside its handler. */
    PIPELINE,
    /** As a stream, and the receiver notes when each message arrives. */
    TIMED,
    /** As timed, but the receiver waits in the lane's default way. */
    TRICKLE,
    /** As a trickle, with the receiver on a virtual thread. */
    VIRTUAL,
    /** As a stream of claims, of which both sides touch only the first word. */
    SPARSE,
    /** As a stream, through a sender that threads could share. */
    SHARED,
    /** As a stream, through a ring that leases its messages. */
    LEASED,
    /** As a stream, into a journal. */
    APPEND,
    /** As an append, but the receiver stays off the CPUs until the senders have finished. */
    RECORD,
    /** As timed, through a journal that begins a new file now and then. */
    ROLL,
    /** As a stream, through a journal that removes its old files. */
    RETAIN,
    /** The sender fills journals once, and the receiver opens them again and again. */
    HISTORY;

    public boolean replies() {
      return this == ECHO || this == SLEEP || this == BLOCK || this == PIPELINE;
    }

    public boolean blocks() {
      return this == SLEEP || this == BLOCK || trickles();
    }

    public boolean trickles() {
      return this == TRICKLE || this == VIRTUAL;
    }

    public boolean valuesLatency() {
      return replies() || trickles() || this == TIMED || this == ROLL;
    }
  }

  public Setup withTopology(Topology other) {
    return new Setup(lane, other, size, use, capacity, seats, boundsChecks, oneJvm, onDisk);
  }

  public Setup withSize(Size other) {
    return new Setup(lane, topology, other, use, capacity, seats, boundsChecks, oneJvm, onDisk);
  }

  public Setup withUse(Use other) {
    return new Setup(lane, topology, size, other, capacity, seats, boundsChecks, oneJvm, onDisk);
  }

  public Setup withRoom(int otherCapacity, int otherSeats) {
    return new Setup(
        lane, topology, size, use, otherCapacity, otherSeats, boundsChecks, oneJvm, onDisk);
  }

  /** How many of the ends work at the same time. */
  public int busyEnds() {
    return use == Use.RECORD ? topology.senders() : topology.ends();
  }

  public List<String> toArguments() {
    return List.of(lane, topology, size, use, capacity, seats, boundsChecks, oneJvm, onDisk)
        .stream()
        .map(Object::toString)
        .toList();
  }

  public static Setup fromArguments(List<String> words) {
    return new Setup(
        words.get(0),
        Topology.parse(words.get(1)),
        Size.parse(words.get(2)),
        Use.valueOf(words.get(3)),
        Integer.parseInt(words.get(4)),
        Integer.parseInt(words.get(5)),
        Boolean.parseBoolean(words.get(6)),
        Boolean.parseBoolean(words.get(7)),
        Boolean.parseBoolean(words.get(8)));
  }
}
