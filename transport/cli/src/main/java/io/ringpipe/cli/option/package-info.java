/** The options and arguments that commands share, and their parsers. */
@NullMarked
package io.ringpipe.cli.option;

import org.jspecify.annotations.NullMarked;
