/** What every kind of shared object supplies. */
@NullMarked
package io.ringpipe.internal.kind;

import org.jspecify.annotations.NullMarked;
