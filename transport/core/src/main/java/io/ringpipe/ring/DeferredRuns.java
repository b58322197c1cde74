package io.ringpipe.ring;

import io.ringpipe.internal.memory.Memory;
import org.agrona.collections.LongArrayList;

/** The runs that a consumer has passed whole, and that stay open for their deferred messages. */
final class DeferredRuns {
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;

  /** The start and the end of each. */
  private final LongArrayList bounds = new LongArrayList();

  DeferredRuns(Memory memory, RingLayout layout, RingState state) {
    this.memory = memory;
    this.layout = layout;
    this.state = state;
  }

  boolean isEmpty() {
    return bounds.isEmpty();
  }

  void add(long start, long end) {
    bounds.addLong(start);
    bounds.addLong(end);
  }

  /** Does {@link #recordAllReturned} for the run that was added last, if there is one. */
  void recordLastReturned() {
    if (!isEmpty()) {
      recordAllReturned(bounds.getLong(bounds.size() - 2));
    }
  }

  /** Records that every handler of a run has returned, so that no later death is charged to it. */
  void recordAllReturned(long start) {
    // Release "run": pairs with the acquire in RingState.run.
    memory.putLongRelease(layout.runOffset(start), Run.withAllReturned(state.run(start)));
  }

  void finishAll() {
    if (!isEmpty()) {
      for (int i = 0; i < bounds.size(); i += 2) {
        Run.finish(memory, layout.runOffset(bounds.getLong(i)), bounds.getLong(i + 1));
      }
      bounds.clear();
    }
  }
}
