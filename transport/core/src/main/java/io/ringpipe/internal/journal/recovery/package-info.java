/** Recovery after a reboot or a copy, repair of damage, and retention. */
@NullMarked
package io.ringpipe.internal.journal.recovery;

import org.jspecify.annotations.NullMarked;
