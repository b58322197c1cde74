/** A journal's files and records, and the cursors that walk them. */
@NullMarked
package io.ringpipe.internal.journal.storage;

import org.jspecify.annotations.NullMarked;
