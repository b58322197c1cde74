/** Doorbells, and the ways in which an end waits. */
@NullMarked
package io.ringpipe.internal.wait;

import org.jspecify.annotations.NullMarked;
