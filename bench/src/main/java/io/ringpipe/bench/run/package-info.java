/** Starts the child JVMs and leads them through interleaved rounds. */
@NullMarked
package io.ringpipe.bench.run;

import org.jspecify.annotations.NullMarked;
