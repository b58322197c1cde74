/** The pipe: one writer, one reader, in order. */
@NullMarked
package io.ringpipe.pipe;

import org.jspecify.annotations.NullMarked;
