/** Leases: a consumer moves each message out of its slot, and holds it until the job is done. */
@NullMarked
package io.ringpipe.internal.ring.lease;

import org.jspecify.annotations.NullMarked;
