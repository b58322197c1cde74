/** The vocabulary that every kind of channel shares. */
@NullMarked
package io.ringpipe;

import org.jspecify.annotations.NullMarked;
