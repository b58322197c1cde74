/** Measures a processor beside a plain reader and appender. */
@NullMarked
package io.ringpipe.bench.pipeline;

import org.jspecify.annotations.NullMarked;
