/** Who uses a file: ids, seats, roles and proof of death. */
@NullMarked
package io.ringpipe.internal.seat;

import org.jspecify.annotations.NullMarked;
