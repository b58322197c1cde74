/** The command line's entry point, its errors and its manual page. Not exported. */
@NullMarked
package io.ringpipe.cli;

import org.jspecify.annotations.NullMarked;
