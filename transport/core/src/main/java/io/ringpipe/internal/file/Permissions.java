package io.ringpipe.internal.file;

import io.ringpipe.AccessRefusedException;
import io.ringpipe.NotAChannelException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.UnsupportedEnvironmentException;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import org.jspecify.annotations.Nullable;

/** Owner-only files and folders, with group sharing on request. */
final class Permissions {
  private static final boolean POSIX =
      Path.of("").getFileSystem().supportedFileAttributeViews().contains("posix");

  private Permissions() {}

  static String currentUserName() {
    try {
      // The user.name property can be overridden, and is "?" for a user with no passwd entry.
      return Files.getOwner(Path.of("/proc/self")).getName();
    } catch (IOException noProcFileSystem) {
      return System.getProperty("user.name");
    }
  }

  static void createFolder(Path folder, @Nullable String group) throws IOException {
    GroupPrincipal principal = group == null ? null : lookUp(folder, group);
    Files.createDirectories(Folder.of(folder));
    try {
      Files.createDirectory(folder, mode("rwx------"));
    } catch (FileAlreadyExistsException anotherWasQuicker) {
      return;
    }
    if (principal != null) {
      share(folder, principal, "rwxrwx---");
    }
  }

  static void createFile(Path file) throws IOException {
    Files.createFile(file, mode("rw-------"));
  }

  /** Gives a file its final mode, whatever the umask. */
  static void restrict(Path file, @Nullable String group) throws IOException {
    if (group != null) {
      share(file, lookUp(file, group), "rw-rw----");
    } else if (POSIX) {
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
    }
  }

  /** Gives a file the mode and group of another, and its owner too if this user may do that. */
  static void copy(Path from, Path to) throws IOException {
    if (!POSIX) {
      return;
    }
    PosixFileAttributes wanted = Files.readAttributes(from, PosixFileAttributes.class);
    PosixFileAttributeView view = Files.getFileAttributeView(to, PosixFileAttributeView.class);
    try {
      view.setGroup(wanted.group());
      view.setOwner(wanted.owner());
    } catch (FileSystemException notRoot) {
      // The owner reaches it through the group.
    }
    view.setPermissions(wanted.permissions());
  }

  private static FileAttribute<?>[] mode(String mode) {
    return POSIX
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode))
        }
        : new FileAttribute<?>[0];
  }

  private static GroupPrincipal lookUp(Path path, String group) throws IOException {
    if (!POSIX) {
      throw new UnsupportedEnvironmentException(
          path + " is on a file system without groups. Leave the group out.");
    }
    try {
      return path.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByGroupName(group);
    } catch (UserPrincipalNotFoundException e) {
      throw new IllegalArgumentException("This host has no group named " + group + ".", e);
    }
  }

  private static void share(Path path, GroupPrincipal group, String mode) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    view.setGroup(group);
    view.setPermissions(PosixFilePermissions.fromString(mode));
  }

  static void requirePrivateFolder(Path folder) throws IOException {
    if (!POSIX) {
      return;
    }
    PosixFileAttributes found =
        Files.readAttributes(folder, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    if (!found.isDirectory()
        || !found.owner().getName().equals(currentUserName())
        || !PosixFilePermissions.toString(found.permissions()).endsWith("------")) {
      throw new AccessRefusedException(
          folder
              + " is "
              + describe(found)
              + ", where a folder of user "
              + currentUserName()
              + " with mode rwx------ was expected. Remove it, or set RINGPIPE_DIR to another folder.");
    }
  }

  /** Only an explicit path may be a link. */
  static void requireSafeLink(Settings settings) throws IOException {
    Path path = settings.path();
    if (Files.isSymbolicLink(path) && (settings.named() || !Files.exists(path))) {
      throw new AccessRefusedException(
          path
              + " is a symbolic link to "
              + Files.readSymbolicLink(path)
              + ", where a file was expected. Remove it, or use another name.");
    }
  }

  /** Checks what is at the path before it is opened, and returns the file that has its header. */
  static Path requireSafeFile(Settings settings) throws IOException {
    requireSafeLink(settings);
    Path path = FolderObject.headerFile(settings.path());
    if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile()) {
      FolderObject.requireNoLostControlFile(path);
      throw new NotAChannelException(
          path
              + " is a folder or special file, where a Ringpipe file was expected. Use another name.");
    }
    if (!POSIX) {
      return path;
    }
    PosixFileAttributes found = Files.readAttributes(path, PosixFileAttributes.class);
    if (found.permissions().contains(PosixFilePermission.OTHERS_WRITE)) {
      throw new AccessRefusedException(
          path
              + " is "
              + describe(found)
              + ", which any user can write. Remove it, or run chmod o-w on it.");
    }
    String group = settings.group();
    if (group != null
        && !(found.group().equals(lookUp(path, group))
            && found.permissions().contains(PosixFilePermission.GROUP_WRITE))) {
      throw new SettingMismatchException(
          path
              + " is "
              + describe(found)
              + ", but sharing with group "
              + group
              + " was asked for. Leave the group out, or remove the file.");
    }
    return path;
  }

  /** Explains a refusal by the nearest part of the path that this user can see. */
  static AccessRefusedException refused(Path path) {
    String finding = "";
    for (Path part = path; POSIX && part != null && finding.isEmpty(); part = part.getParent()) {
      try {
        finding =
            ": " + part + " is " + describe(Files.readAttributes(part, PosixFileAttributes.class));
      } catch (IOException hidden) {
        // Its parent may be visible.
      }
    }
    return new AccessRefusedException(
        "User "
            + currentUserName()
            + " may not use "
            + path
            + finding
            + ". Run as its owner, or create it with a group that both users are in.");
  }

  private static String describe(PosixFileAttributes found) {
    return (found.isSymbolicLink()
            ? "a symbolic link"
            : found.isDirectory() ? "a folder" : "a file")
        + " of "
        + found.owner().getName()
        + ":"
        + found.group().getName()
        + " with mode "
        + PosixFilePermissions.toString(found.permissions());
  }
}
