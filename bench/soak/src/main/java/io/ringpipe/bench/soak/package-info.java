/** Kills and pauses real JVMs at random under traffic, and accounts for every message. */
@NullMarked
package io.ringpipe.bench.soak;

import org.jspecify.annotations.NullMarked;
