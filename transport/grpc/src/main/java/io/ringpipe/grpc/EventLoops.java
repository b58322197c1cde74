package io.ringpipe.grpc;

import java.util.ArrayList;
import java.util.List;

/** The loops of one server, or of all the clients in a JVM. Another starts when all are full. */
final class EventLoops {
  private final String threadName;
  private final List<EventLoop> loops = new ArrayList<>();

  EventLoops(String threadName) {
    this.threadName = threadName;
  }

  /** Returns a loop in which a place is taken, to be given back by {@link EventLoop#leave}. */
  synchronized EventLoop reserve(RingpipeAddress near) {
    loops.removeIf(EventLoop::hasEnded);
    for (EventLoop loop : loops) {
      if (loop.tryReserve()) {
        return loop;
      }
    }
    EventLoop loop = new EventLoop(threadName, near);
    loops.add(loop);
    return loop;
  }
}
