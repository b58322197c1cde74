/**
 * The chunks and frames of pipes and broadcasts, with a cursor to read them and an appender to
 * write them.
 */
@NullMarked
package io.ringpipe.internal.frame;

import org.jspecify.annotations.NullMarked;
