/**
 * Locks, conditions and a counter that any thread of any process can use. A lock whose owner dies
 * passes on with a notice; one whose owner is only paused stays with it.
 */
@NullMarked
package io.ringpipe.sync;

import org.jspecify.annotations.NullMarked;
