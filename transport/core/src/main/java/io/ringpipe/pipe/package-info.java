/**
 * The pipe: one writer, one reader, in order.
 *
 * <p>The protocol is in {@code WritingEnd} and {@code ReadingEnd}, over the words of {@code
 * PipeLayout} and the chunks of {@code ChunkPool}. {@code WriterRecovery} and {@code
 * ReaderRecovery} resume after a predecessor. {@code WriterMarks}, {@code ReaderMarks} and {@code
 * StreamNotes} keep track of streams, and {@code PipeStatus} measures a pipe from outside.
 */
@NullMarked
package io.ringpipe.pipe;

import org.jspecify.annotations.NullMarked;
