/**
 * A channel's file: its header, settings, folder and permissions, and how it is created, opened and
 * removed.
 */
@NullMarked
package io.ringpipe.internal.file;

import org.jspecify.annotations.NullMarked;
