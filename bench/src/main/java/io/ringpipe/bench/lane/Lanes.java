package io.ringpipe.bench.lane;

import io.ringpipe.bench.lane.AeronDriver.Host;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Every lane there is. */
public final class Lanes {
  /** The name of the lane that measures the machine. It is no contestant. */
  public static final String FLOOR = "floor";

  /** Ends the name of the control: a lane that is the same as another, in JVMs of its own. */
  public static final String TWIN = "/twin";

  private static final Pattern BUILD = Pattern.compile("@(\\d+)");

  private Lanes() {}

  /** Fresh instances, in the order of the tables. */
  public static List<Lane> all() {
    List<Lane> lanes = new ArrayList<>();
    for (RingpipeLane.Form form : RingpipeLane.Form.values()) {
      for (RingpipeLane.Calls calls : RingpipeLane.Calls.values()) {
        lanes.add(new RingpipeLane(form, calls));
      }
    }
    lanes.add(RingpipeLane.twinOfPipe());
    for (boolean claims : new boolean[] {false, true}) {
      lanes.add(new AgronaRingLane(false, claims));
      lanes.add(new AgronaRingLane(true, claims));
      for (Host host : Host.values()) {
        lanes.add(new AeronLane(true, host, claims));
        if (host != Host.SENDER) {
          lanes.add(new AeronLane(false, host, claims));
        }
      }
    }
    lanes.add(new AgronaBroadcastLane());
    lanes.add(new JournalLane(false));
    lanes.add(new JournalLane(true));
    lanes.add(new ChronicleLane(false));
    lanes.add(new ChronicleLane(true));
    lanes.add(new JeroMqLane());
    lanes.add(new SocketLane(true));
    lanes.add(new SocketLane(false));
    for (boolean pinned : new boolean[] {true, false}) {
      lanes.add(new ServiceLane(pinned));
      lanes.add(new GrpcLane(GrpcLane.Wire.UNIX, true, pinned));
      lanes.add(new GrpcLane(GrpcLane.Wire.TCP, true, pinned));
      lanes.add(new GrpcLane(GrpcLane.Wire.RINGPIPE, true, pinned));
      lanes.add(new GrpcLane(GrpcLane.Wire.UNIX, false, pinned));
      lanes.add(new GrpcLane(GrpcLane.Wire.RINGPIPE, false, pinned));
    }
    return lanes;
  }

  /** Follows each of Ringpipe's lanes with its twin from each other build. */
  public static List<Lane> withOtherBuilds(List<Lane> lanes, int builds) {
    List<Lane> all = new ArrayList<>();
    for (Lane lane : lanes) {
      all.add(lane);
      boolean compared = lane.ours() && !lane.name().endsWith(TWIN);
      for (int build = 1; compared && build <= builds; build++) {
        all.add(named(lane.name()).onBuild(build));
      }
    }
    return all;
  }

  /** Returns the number after the @ in a lane's name, or 0 for a lane of this build. */
  public static int buildOf(String name) {
    Matcher build = BUILD.matcher(name);
    return build.find() ? Integer.parseInt(build.group(1)) : 0;
  }

  public static Lane named(String name) {
    if (buildOf(name) != 0) {
      return named(BUILD.matcher(name).replaceFirst("")).onBuild(buildOf(name));
    }
    if (name.equals(FLOOR)) {
      return new FloorLane();
    }
    List<Lane> lanes = new ArrayList<>(all());
    // These are no contestants either: only the compare command asks for them.
    lanes.add(new MutexQueueLane());
    lanes.add(new DisruptorLane());
    lanes.add(new JcToolsLane(false));
    lanes.add(new JcToolsLane(true));
    for (HeapLane.Form form : HeapLane.Form.values()) {
      lanes.add(new HeapLane(form));
    }
    for (Lane lane : lanes) {
      if (lane.name().equals(name)) {
        return lane;
      }
    }
    throw new IllegalArgumentException("no lane is named " + name);
  }
}
