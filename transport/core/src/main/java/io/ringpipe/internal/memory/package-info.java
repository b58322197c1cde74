/** The one class that touches a mapping. */
@NullMarked
package io.ringpipe.internal.memory;

import org.jspecify.annotations.NullMarked;
