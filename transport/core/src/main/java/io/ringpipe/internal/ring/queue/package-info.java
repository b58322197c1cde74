/** The view of a ring as a blocking queue that any number of threads share. */
@NullMarked
package io.ringpipe.internal.ring.queue;

import org.jspecify.annotations.NullMarked;
