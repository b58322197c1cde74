package io.ringpipe.inspect;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Folder;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * An immutable snapshot of the shared objects in a folder. A file that cannot be read does not
 * spoil it. Subfolders, links and files that are not Ringpipe's are left out.
 */
public interface Listing {
  /** Lists {@code $RINGPIPE_DIR}, or the user's default folder. */
  static Listing ofNamed() {
    return of(Folder.current());
  }

  /**
   * Lists a folder. One that does not exist is empty.
   *
   * @throws RingpipeException if the folder itself cannot be read
   */
  static Listing of(Path folder) {
    return Inspector.list(folder.toAbsolutePath());
  }

  /** Returns the folder's absolute path. */
  Path folder();

  /** Returns the objects, sorted by name. */
  List<Status> objects();

  /** Returns why each file that is damaged, too new or forbidden was not read, sorted by name. */
  Map<Path, RingpipeException> unreadable();
}
