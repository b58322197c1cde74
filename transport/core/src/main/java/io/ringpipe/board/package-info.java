/** The latest value for each key, from one writer to many readers. */
@NullMarked
package io.ringpipe.board;

import org.jspecify.annotations.NullMarked;
