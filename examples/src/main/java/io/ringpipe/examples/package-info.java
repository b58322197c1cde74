/** Short programs that show Ringpipe at work. */
@NullMarked
package io.ringpipe.examples;

import org.jspecify.annotations.NullMarked;
