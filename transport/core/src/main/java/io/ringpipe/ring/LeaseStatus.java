package io.ringpipe.ring;

import java.time.Duration;
import java.util.OptionalInt;

/**
 * A message that has left its ring for a lease, and is not consumed yet.
 *
 * @param message its index in the ring, counted from 0
 * @param seat its holder's seat, whose end may have died. Empty if the lease was handed back, or if
 *     that seat has a new holder
 * @param age the time since its last holder took it
 * @param attempts the attempts charged to it, counting one that is running
 */
record LeaseStatus(long message, OptionalInt seat, Duration age, int attempts) {}
