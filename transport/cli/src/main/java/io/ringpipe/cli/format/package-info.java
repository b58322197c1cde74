/** The output formats, and the terminal that they go to. */
@NullMarked
package io.ringpipe.cli.format;

import org.jspecify.annotations.NullMarked;
