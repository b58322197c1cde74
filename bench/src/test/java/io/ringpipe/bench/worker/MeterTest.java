package io.ringpipe.bench.worker;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class MeterTest {
  @Test
  void percentilesAreThoseOfThisRoundAlone() {
    Meter meter = new Meter(false);
    meter.latencies().recordValueWithCount(1_000_000, 1000);
    meter.prepare();
    for (int nanos = 1; nanos <= 2000; nanos++) {
      meter.latencies().recordValue(nanos);
    }
    Tally tally = Tally.decode(meter.tally(0, 0).encode());
    assertEquals(1000, tally.p50());
    assertEquals(1980, tally.p99());
    assertEquals(1998, tally.p999());
  }

  @Test
  void seesAllocation() {
    Meter meter = new Meter(false);
    meter.start();
    byte[] allocated = new byte[1 << 20];
    meter.stop();
    assertTrue(meter.tally(0, 0).allocatedBytes() >= allocated.length);
  }
}
