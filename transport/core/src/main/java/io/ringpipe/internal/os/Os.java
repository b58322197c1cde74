package io.ringpipe.internal.os;

import io.ringpipe.ChannelIoException;
import io.ringpipe.UnsupportedEnvironmentException;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The way in to the back end, and the checks that a JVM and a folder are fit for use. */
public final class Os {
  /** The system property that selects the back end. */
  public static final String BACKEND_PROPERTY = "ringpipe.backend";

  /** The environment variable that names the folder for names. */
  public static final String FOLDER_VARIABLE = "RINGPIPE_DIR";

  private static final String FOLDER_PROPERTY = "ringpipe.dir";

  static final String REQUESTED_BACKEND =
      System.getProperty(
          BACKEND_PROPERTY,
          "Linux".equals(System.getProperty("os.name")) ? Backends.LINUX : PortableBackend.NAME);

  /** Whether this JVM does without native calls: no futex, and no remapping at close. */
  public static final boolean PORTABLE = REQUESTED_BACKEND.equals(PortableBackend.NAME);

  private static final Set<String> NETWORK_FILE_SYSTEMS =
      Set.of(
          "nfs",
          "nfs4",
          "cifs",
          "smb3",
          "smbfs",
          "afs",
          "afpfs",
          "9p",
          "ceph",
          "lustre",
          "fuse.glusterfs",
          "fuse.sshfs");

  private Os() {}

  /** Throws, naming the remedy, unless this JVM can run Ringpipe. */
  public static void requireUsable() {
    Backends.requireLoaded();
  }

  /** Returns the back end in use: foreign, jna or portable. */
  public static String backendName() {
    requireUsable();
    return Backends.CHOSEN.name();
  }

  /** Returns the folder that the user chose for names, or null. */
  public static @Nullable String configuredFolder() {
    String configured = System.getProperty(FOLDER_PROPERTY, System.getenv(FOLDER_VARIABLE));
    return configured == null || configured.isEmpty() ? null : configured;
  }

  /** Opens and maps a file that exists. An interrupt does not disturb it, and stays set. */
  public static SharedFile open(Path path, boolean writable) throws IOException {
    requireSpellable(path);
    requireUsable();
    return Backends.CHOSEN.open(path, writable);
  }

  /** Files are opened by the text of their path, which must lead back to the same bytes. */
  private static void requireSpellable(Path file) {
    try {
      if (file.equals(Path.of(file.toString()))) {
        return;
      }
    } catch (InvalidPathException unspellable) {
      // Reported below.
    }
    throw new ChannelIoException(
        file + " has a name that this locale cannot spell. Use its creator's, such as C.UTF-8.");
  }

  /**
   * Refuses a folder on a network file system, which can lose the locks of a live process, or on
   * hugetlbfs.
   */
  public static void requireLocal(Path folder) {
    requireLocal(folder, FileSystemTypes.of(folder));
  }

  static void requireLocal(Path folder, String fileSystemType) {
    if (fileSystemType.equals("hugetlbfs")) {
      throw new UnsupportedEnvironmentException(
          folder
              + " is on hugetlbfs, which holds only files of whole huge pages. Use a tmpfs folder;"
              + " mounted with huge=within_size, it gives channels huge pages too.");
    }
    if (NETWORK_FILE_SYSTEMS.contains(fileSystemType)) {
      throw new UnsupportedEnvironmentException(
          folder
              + " is on a network file system ("
              + fileSystemType
              + "), whose locks cannot prove a process"
              + " alive. Use a local folder, such as one under /dev/shm.");
    }
  }
}
