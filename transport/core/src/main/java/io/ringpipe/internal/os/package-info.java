/** System calls: the back ends, and the choice between them. */
@NullMarked
package io.ringpipe.internal.os;

import org.jspecify.annotations.NullMarked;
