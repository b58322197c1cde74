/** The wait set, with which one thread serves many receivers. */
@NullMarked
package io.ringpipe.select;

import org.jspecify.annotations.NullMarked;
