package io.ringpipe.internal.wait;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.memory.Memory;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class ReadPacerTest implements ReadPacer.Backlog {
  private static final int LIMIT = 1000;

  private long now;
  private int waiting;
  private int length = 32;
  private int evictions;

  private final Memory memory =
      new Memory(ByteBuffer.allocateDirect(4096)) {
        @Override
        public void evictRangeFromOthers(int offset, int bytes) {
          evictions++;
        }
      };
  private final ReadPacer pacer = new ReadPacer(memory, () -> now += 100, this);

  @Override
  public int countWaiting(int most) {
    return Math.min(most, waiting);
  }

  @Override
  public int lastLength() {
    return length;
  }

  /** Receives from a sender that is always so many messages ahead. */
  private void receive(int messages, int lead) {
    waiting = lead;
    for (int received = 0; received < messages; received += lead) {
      pacer.beforeLooking();
      pacer.received(lead, LIMIT);
    }
  }

  @Test
  void loneMessagesAreSpreadAndNeverHeldOff() {
    receive(200_000, 1);
    assertTrue(SpreadHint.isSet(memory));
    assertEquals(0, now);
  }

  @Test
  void pairsAreSpreadUntilMoreComeAtOnce() {
    receive(1000, 2);
    assertTrue(SpreadHint.isSet(memory));
    receive(1000, 3);
    assertFalse(SpreadHint.isSet(memory));
  }

  @Test
  void aBacklogThatIsReadTwoAtATimeIsNotSpread() {
    waiting = 100;
    for (int poll = 0; poll < 500; poll++) {
      pacer.received(2, 2);
    }
    assertFalse(SpreadHint.isSet(memory));
  }

  @Test
  void requestsInFlightAreHeldOffOnlyToCountThem() {
    receive(200_000, 16);
    assertFalse(pacer.isStreaming() || pacer.storesBack() || SpreadHint.isSet(memory));
    assertTrue(now > 0 && now < 5 * 17_000, "held off for " + now + " ns");
  }

  @Test
  void aFewLongMessagesAreStoredBackWithoutStreaming() {
    length = 1024;
    receive(2000, 8);
    assertTrue(pacer.storesBack());
    assertFalse(pacer.isStreaming());
  }

  @Test
  void aStreamEndsAtItsThirdShortfallInARow() {
    receive(4000, 400);
    receive(20, 10);
    receive(400, 400);
    receive(20, 10);
    assertTrue(pacer.isStreaming());
    receive(10, 10);
    assertFalse(pacer.isStreaming() || pacer.storesBack());
  }

  @Test
  void aLongMessageIsStoredBackOnlyIfThereWasTimeToReadIt() {
    pacer.storeBack(0, 4 << 20);
    assertEquals(0, evictions);
    now += 200_000;
    pacer.storeBack(0, 4 << 20);
    assertEquals(1, evictions);
  }
}
