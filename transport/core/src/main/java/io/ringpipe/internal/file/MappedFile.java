package io.ringpipe.internal.file;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.RingpipeException;
import io.ringpipe.WrongKindException;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** One mapping of a file whose header has been checked. */
public final class MappedFile implements AutoCloseable {
  /** Bounds the time that an end of a huge channel takes to open. */
  private static final int MAX_PREFAULT_BYTES = 64 << 20;

  private final Settings settings;
  private final SharedFile file;
  private final Memory memory;
  private final Shape shape;
  private final boolean writable;
  private volatile boolean closed;

  private MappedFile(Settings settings, SharedFile file, boolean writable) {
    this.writable = writable;
    this.settings = settings;
    this.file = file;
    memory = settings.environment().memory().apply(file.mapping());
    shape = Header.read(settings.path(), memory, file.length());
  }

  /** Opens a file, creating it if need be. */
  public static MappedFile openOrCreate(Settings settings, Format<?> format) {
    Os.requireUsable();
    try {
      while (true) {
        Folder.prepare(settings);
        try {
          if (format.isFolder() && !Files.exists(settings.path())) {
            // Refuses impossible settings before there is a folder to leave behind.
            format.layout(format.shapeFor(settings));
          }
          if (format.isFolder() && FolderObject.prepare(settings)) {
            Creator.tryCreate(settings, format);
          }
          return checked(openFile(settings, true), settings, format);
        } catch (NoSuchFileException absent) {
          if (!format.isFolder()) {
            Creator.tryCreate(settings, format);
          }
        }
      }
    } catch (IOException e) {
      throw Failures.of(settings.path(), e);
    }
  }

  /** Opens a file of any kind read-only. Returns null if there is none. */
  public static @Nullable MappedFile view(Settings settings) {
    Os.requireUsable();
    try {
      Folder.check(Folder.of(settings.path()));
      return openFile(settings, false);
    } catch (NoSuchFileException absent) {
      return null;
    } catch (IOException e) {
      throw Failures.of(settings.path(), e);
    }
  }

  private static MappedFile openFile(Settings settings, boolean writable) throws IOException {
    SharedFile file = Os.open(Permissions.requireSafeFile(settings), writable);
    try {
      return new MappedFile(settings, file, writable);
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  private static MappedFile checked(MappedFile file, Settings settings, Format<?> format) {
    try {
      settings.requireMatch(file.layout(format).shape(), format);
      return file;
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  public Settings settings() {
    return settings;
  }

  public Path path() {
    return settings.path();
  }

  public Memory memory() {
    return memory;
  }

  public Shape shape() {
    return shape;
  }

  public boolean isWritable() {
    return writable;
  }

  /** Waits until the disk holds the whole of a folder's control file. */
  public void sync() throws IOException {
    settings
        .environment()
        .disk()
        .sync(FolderObject.controlFile(path()), file, 0, (int) file.length());
  }

  public long fileLength() {
    return file.length();
  }

  /** Returns the random number that tells this file from others that had its name. */
  public long channelId() {
    return Header.channelId(memory);
  }

  /** Returns the layout, after checking that the file is of this format and fits it. */
  public <L extends Layout> L layout(Format<L> format) {
    if (shape.kind() != format.kind()) {
      throw new WrongKindException(
          path()
              + " is a "
              + shape.kind()
              + ", where a "
              + format.kind()
              + " was expected. Open it as a "
              + shape.kind()
              + ", or use another name.");
    }
    L layout;
    try {
      layout = format.layout(shape);
    } catch (IllegalArgumentException e) {
      throw damaged("its header declares impossible settings (" + e.getMessage() + ")");
    }
    if (layout.fileLength() != file.length()) {
      throw damaged(
          "it has " + file.length() + " bytes, where its settings need " + layout.fileLength());
    }
    return layout;
  }

  /** Locks the byte that an id names, unless somebody else holds it. */
  public boolean tryLock(long id) {
    try {
      return file.tryLock(id, 1);
    } catch (IOException e) {
      throw Failures.of(path(), e);
    }
  }

  /** Locks every id, unless an end, a remover or a repair holds one. */
  public boolean tryLockAll() {
    try {
      return file.tryLock(0, Header.MAX_ID + 1) && file.isStillAtPath();
    } catch (IOException e) {
      throw Failures.of(path(), e);
    }
  }

  /** Asks the kernel whether another opening holds an id's byte. */
  public boolean isLocked(long id) {
    try {
      return file.isLocked(id);
    } catch (IOException e) {
      throw Failures.of(path(), e);
    }
  }

  public boolean isStillAtPath() {
    try {
      return file.isStillAtPath();
    } catch (IOException e) {
      throw Failures.of(path(), e);
    }
  }

  /** Throws if the file was unlinked or replaced. */
  public void requireStillAtPath() {
    if (!isStillAtPath()) {
      throw new ChannelRemovedException(
          path()
              + " was removed or replaced while this end had it open. Close the end and open a new one.");
    }
  }

  /** Backs an unused range with memory before it is touched. */
  public void reserve(int offset, int length) {
    try {
      file.reserve(offset, length);
    } catch (IOException e) {
      throw Failures.ofReserving(path(), length, e);
    }
  }

  /** Throws unless the disk has room for a store to any page. A copy may have none of its own. */
  public void requireWritable() {
    if (!file.tryMakeWritable(0, (int) file.length())) {
      throw Failures.diskFull(path());
    }
  }

  /** Maps the pages of a reserved range now, so that messages do not wait for page faults. */
  public void prefault(int offset, int length) {
    file.prefault(offset, Math.min(length, MAX_PREFAULT_BYTES));
  }

  /**
   * Reports an impossible value, unless it is a zero from the pages that replace a closed mapping.
   */
  public RingpipeException damaged(String finding) {
    return closed ? Failures.closed(path()) : Failures.damaged(path(), finding);
  }

  public boolean isClosed() {
    return closed;
  }

  /** Cuts the mapping off, and only then drops the locks. */
  @Override
  public void close() {
    closed = true;
    file.close();
  }
}
