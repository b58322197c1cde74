/** Exact copies of a journal: replicas, backups and restores. */
@NullMarked
package io.ringpipe.internal.journal.replica;

import org.jspecify.annotations.NullMarked;
