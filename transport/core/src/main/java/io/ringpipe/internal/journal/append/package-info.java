/** Appends records: claims, rolls to the next file, and syncs. */
@NullMarked
package io.ringpipe.internal.journal.append;

import org.jspecify.annotations.NullMarked;
