/** A ring's file: its slots and runs, and how ends take, repair and measure them. */
@NullMarked
package io.ringpipe.internal.ring.storage;

import org.jspecify.annotations.NullMarked;
