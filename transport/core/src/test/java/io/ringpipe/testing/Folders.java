package io.ringpipe.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.fail;

import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.FolderObject;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.TreeMap;

/** Does to a journal's folder what an operator's shell does. */
public final class Folders {
  private Folders() {}

  /** Copies a folder's files as cp does: over those that exist, which keep their inodes. */
  public static Path copy(Path from, Path to) throws IOException {
    Files.createDirectories(to);
    for (Path file : Folder.files(from)) {
      Path copy = to.resolve(file.getFileName());
      Files.write(copy, Files.readAllBytes(file));
      Files.setPosixFilePermissions(copy, PosixFilePermissions.fromString("rw-------"));
    }
    return to;
  }

  /** Returns the bytes of each data file. */
  public static Map<Path, ByteBuffer> data(Path folder) throws IOException {
    Map<Path, ByteBuffer> files = new TreeMap<>();
    for (Path file : FolderObject.dataFiles(folder)) {
      files.put(file, ByteBuffer.wrap(Files.readAllBytes(file)));
    }
    return files;
  }

  public static void write(Path file, int offset, byte[] bytes) throws IOException {
    try (RandomAccessFile data = new RandomAccessFile(file.toFile(), "rw")) {
      data.seek(offset);
      data.write(bytes);
    }
  }

  /** Flips a bit in the stored copy of a message of {@link Entries}. */
  public static void damageMessage(Path folder, long value) throws IOException {
    String wanted = new String(Entries.message(value), ISO_8859_1);
    for (Path file : FolderObject.dataFiles(folder)) {
      int offset = Files.readString(file, ISO_8859_1).indexOf(wanted);
      if (offset >= 0) {
        write(file, offset, new byte[] {(byte) (value ^ 1)});
        return;
      }
    }
    fail("No file holds message " + value);
  }
}
