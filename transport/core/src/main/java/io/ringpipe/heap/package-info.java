/**
 * The classic queues for objects within one JVM, all behind {@link io.ringpipe.heap.HeapQueue}.
 * They are the textbook forms of what Ringpipe's channels do in shared memory.
 */
@NullMarked
package io.ringpipe.heap;

import org.jspecify.annotations.NullMarked;
