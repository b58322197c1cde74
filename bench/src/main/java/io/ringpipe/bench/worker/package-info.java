/** The child JVM, in which the timed loops run. */
@NullMarked
package io.ringpipe.bench.worker;

import org.jspecify.annotations.NullMarked;
