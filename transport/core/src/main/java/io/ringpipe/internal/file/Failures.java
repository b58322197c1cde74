package io.ringpipe.internal.file;

import io.ringpipe.ChannelIoException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.EndClosedException;
import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.internal.os.CallDeniedException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Words the failures that several classes share. */
public final class Failures {
  private Failures() {}

  public static DamagedChannelException damaged(Path path, String finding) {
    return new DamagedChannelException(
        path
            + " is damaged: "
            + finding
            + (Files.isDirectory(path)
                ? ". Stop its users and run \"ringpipe repair\"."
                : ". Stop its users and remove it."));
  }

  /** Reports a disk that has no room for a store to a file that exists. */
  public static NoSpaceException diskFull(Path path) {
    return new NoSpaceException(
        path
            + " needs more room, and its file system is full. What was stored is safe. Free some"
            + " room or retain less, and try again.");
  }

  public static IllegalStateException waitsForItself(Path path, String receiver) {
    return new IllegalStateException(
        "This send to "
            + path
            + " would wait for ever: the channel is full, and only the "
            + receiver
            + " whose handler is sending could make room. Send after the handler has returned.");
  }

  public static EndClosedException closed(Path path) {
    return new EndClosedException("This end of " + path + " is closed. Open a new one.");
  }

  public static RingpipeException of(Path path, IOException cause) {
    if (cause instanceof ClosedChannelException) {
      return closed(path);
    }
    if (cause instanceof AccessDeniedException) {
      return Permissions.refused(path);
    }
    if (cause instanceof CallDeniedException) {
      return new UnsupportedEnvironmentException(
          path + " cannot be used: " + cause.getMessage(), cause);
    }
    return new ChannelIoException(
        path + " cannot be used: " + cause + ". " + Remedies.of(cause), cause);
  }

  public static RingpipeException ofReserving(Path path, long needed, IOException cause) {
    if (cause instanceof CallDeniedException) {
      return of(path, cause);
    }
    long free;
    try {
      free = Files.getFileStore(Folder.of(path)).getUsableSpace();
    } catch (IOException e) {
      return of(path, cause);
    }
    if (free >= needed && !String.valueOf(cause.getMessage()).contains("No space")) {
      return of(path, cause);
    }
    return new NoSpaceException(
        path
            + " needs "
            + needed
            + " bytes, and its file system has "
            + free
            + " free. Lower the capacity, remove"
            + " unused channels or enlarge the file system (with Docker: --shm-size).",
        cause);
  }
}
