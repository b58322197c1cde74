/** System calls: a Linux back end and a portable one. Not exported. */
@NullMarked
package io.ringpipe.os;

import org.jspecify.annotations.NullMarked;
