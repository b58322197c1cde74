/** The messages that every lane carries: how they are made and verified. */
@NullMarked
package io.ringpipe.bench.message;

import org.jspecify.annotations.NullMarked;
