/** The parts that ends are made of: closing, the send path, the poll loop and failure detection. */
@NullMarked
package io.ringpipe.internal.end;

import org.jspecify.annotations.NullMarked;
