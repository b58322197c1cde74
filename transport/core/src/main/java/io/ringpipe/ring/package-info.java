/** The ring: many producers and consumers, and each message to one consumer. */
@NullMarked
package io.ringpipe.ring;

import org.jspecify.annotations.NullMarked;
