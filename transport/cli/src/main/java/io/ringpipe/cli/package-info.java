/** The command line, one class per command. Not exported. */
@NullMarked
package io.ringpipe.cli;

import org.jspecify.annotations.NullMarked;
