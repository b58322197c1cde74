package io.ringpipe;

import java.nio.file.Path;

/**
 * An immutable description of a shared object: where its file is, and how to open it. Each setting
 * returns a new description. Whoever comes first creates the file. A setting left out adopts the
 * file's; a stated one that differs throws {@link SettingMismatchException}. Descriptions are not
 * for users to implement: later releases may add methods.
 *
 * @param <D> the kind of description
 */
public interface Description<D extends Description<D>> {
  /** Returns the file's path. */
  Path path();

  /**
   * Shares the file with a group of users. By default only its owner can open it. The folder must
   * admit the group too, which the default folder does not.
   */
  D group(String group);

  /** Names the ends in their peers' eyes. The default is the program's main class or jar. */
  D label(String label);

  /** Creates the file, or checks the settings against the one that exists. Takes no seat. */
  void create();
}
