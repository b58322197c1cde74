package io.ringpipe.internal.ring.storage;

import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * Copies a ring's messages that are not consumed: those in leases, then those in slots. Each copy
 * counts only if its place is found unchanged afterwards.
 */
final class RingPeek {
  private final Segment view;
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;
  private final Consumer<PeekedMessage> sink;

  RingPeek(Segment view, RingLayout layout, Consumer<PeekedMessage> sink) {
    this.view = view;
    this.layout = layout;
    this.sink = sink;
    memory = view.memory();
    state = new RingState(view, layout);
  }

  void peek() {
    if (layout.leases != null) {
      peekLeases(layout.leases);
    }
    long claimed = state.writeIndex();
    long index = state.reuseIndex();
    long end = Math.min(claimed, index + layout.slots);
    for (long run = state.run(index);
        index < end && RingState.isTaken(run, index);
        index = Run.end(run, index), run = state.run(index)) {
      if (Run.isOpen(run)) {
        peekSlots(index + Run.consumed(run), Run.end(run, index));
      }
    }
    // If the ring lapped the walk, its runs were gone and it stopped short.
    peekSlots(Math.max(index, state.takeHint()), end);
  }

  private void peekSlots(long from, long to) {
    for (long index = from; index < to; index++) {
      if (state.stamp(index) == Slot.committed(index)) {
        int slot = layout.slotOffset(index);
        long details = memory.getLong(slot + Slot.DETAILS_OFFSET);
        byte[] payload =
            Slot.isInAnnex(details)
                ? copy(layout.annexOffset(index), details, layout.longestInAnnex())
                : copy(slot + Slot.PAYLOAD_OFFSET, details, Slot.INLINE_LENGTH);
        // A producer reuses a slot only after it has seen the reuse index pass it.
        VarHandle.acquireFence();
        if (state.reuseIndex() <= index) {
          sink.accept(message(index, details, payload));
        }
      }
    }
  }

  private void peekLeases(LeaseLayout leases) {
    List<PeekedMessage> found = new ArrayList<>();
    for (int lease = 0; lease < leases.count; lease++) {
      long index = state.leasedMessage(leases, lease);
      if (index != LeaseLayout.EMPTY) {
        long details = memory.getLongAcquire(leases.detailsOffset(lease));
        byte[] payload = copy(leases.payloadOffset(lease), details, view.shape().maxMessageSize());
        // An owner empties its lease, and wins the next message by a CAS, before it copies that in.
        VarHandle.acquireFence();
        if (state.messageIn(leases, lease) == index) {
          found.add(message(index, details, payload));
        }
      }
    }
    found.sort(Comparator.comparingLong(PeekedMessage::number));
    found.forEach(sink);
  }

  /** Returns null if the details declare more than there is room for. */
  private byte @Nullable [] copy(int offset, long details, int room) {
    if (Slot.length(details) > room) {
      return null;
    }
    byte[] payload = new byte[Slot.length(details)];
    memory.copyOut(offset, payload, BufferUtil.ARRAY_BASE_OFFSET, payload.length);
    return payload;
  }

  private PeekedMessage message(long index, long details, byte @Nullable [] payload) {
    if (payload == null) {
      throw view.damaged("message " + index + " declares " + Slot.length(details) + " bytes");
    }
    return PeekedMessage.of(index + 1, Slot.type(details), payload);
  }
}
