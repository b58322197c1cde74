/** The broadcast: one publisher, and every message to every subscriber. */
@NullMarked
package io.ringpipe.broadcast;

import org.jspecify.annotations.NullMarked;
