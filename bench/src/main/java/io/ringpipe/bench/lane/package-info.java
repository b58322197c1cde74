/** The transports under test, each behind the same small interface. */
@NullMarked
package io.ringpipe.bench.lane;

import org.jspecify.annotations.NullMarked;
