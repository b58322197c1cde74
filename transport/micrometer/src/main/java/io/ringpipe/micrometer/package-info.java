/** Ringpipe's metrics for Micrometer. Start at {@link io.ringpipe.micrometer.RingpipeMetrics}. */
@NullMarked
package io.ringpipe.micrometer;

import org.jspecify.annotations.NullMarked;
