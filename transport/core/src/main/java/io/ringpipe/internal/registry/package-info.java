/** How tools that serve any kind reach the one that a file names. */
@NullMarked
package io.ringpipe.internal.registry;

import org.jspecify.annotations.NullMarked;
