/** The shared locks and counter, between JVMs. */
@NullMarked
package io.ringpipe.bench.locks;

import org.jspecify.annotations.NullMarked;
