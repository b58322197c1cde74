/** One feed and several strategies, each in a JVM of its own, on a broadcast and a board. */
@NullMarked
package io.ringpipe.examples.marketdata;

import org.jspecify.annotations.NullMarked;
