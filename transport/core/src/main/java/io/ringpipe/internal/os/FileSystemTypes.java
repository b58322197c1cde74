package io.ringpipe.internal.os;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Names the file system that a path is really on. */
public final class FileSystemTypes {
  private static final String MOUNT_TABLE = "/proc/self/mountinfo";
  private static final String UNKNOWN = "";

  private FileSystemTypes() {}

  /** Returns a type such as ext4 or tmpfs, or an empty text if the platform does not tell. */
  public static String of(Path path) {
    try {
      // The JDK names the first mount at a folder, which a later one may hide. A device cannot lie.
      String type = new File(MOUNT_TABLE).exists() ? ofDevice(path) : null;
      return type != null ? type : Files.getFileStore(path).type();
    } catch (IOException noMountTable) {
      return UNKNOWN;
    }
  }

  private static @Nullable String ofDevice(Path path) throws IOException {
    long device = (Long) Files.getAttribute(path, "unix:dev");
    long major = (device >>> 8 & 0xfff) | (device >>> 32 & 0xfffff000L);
    long minor = (device & 0xff) | (device >>> 12 & 0xffffff00L);
    String wanted = Long.toString(major).concat(":").concat(Long.toString(minor));
    try (InputStream in = new FileInputStream(MOUNT_TABLE)) {
      // A line is: id, parent, device, root, mount point, options..., "-", type, ...
      for (String line : new String(in.readAllBytes(), ISO_8859_1).split("\n", -1)) {
        List<String> words = List.of(line.split(" ", -1));
        int dash = words.indexOf("-");
        if (dash > 2 && dash + 1 < words.size() && words.get(2).equals(wanted)) {
          return words.get(dash + 1);
        }
      }
    }
    return null;
  }
}
