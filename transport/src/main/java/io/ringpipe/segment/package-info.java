/** What every file has: creation, header, seats, doorbells and memory access. Not exported. */
@NullMarked
package io.ringpipe.segment;

import org.jspecify.annotations.NullMarked;
