/** One class for each command, and what only they use. */
@NullMarked
package io.ringpipe.cli.command;

import org.jspecify.annotations.NullMarked;
