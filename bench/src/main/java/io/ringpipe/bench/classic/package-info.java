/** The eight classic experiments on counters and in-heap queues, run by JMH. */
@NullMarked
package io.ringpipe.bench.classic;

import org.jspecify.annotations.NullMarked;
