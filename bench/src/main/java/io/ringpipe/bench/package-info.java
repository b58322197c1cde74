/** Benchmarks of Ringpipe and its peers. */
@NullMarked
package io.ringpipe.bench;

import org.jspecify.annotations.NullMarked;
