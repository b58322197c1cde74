package io.ringpipe.journal;

import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Seeker;

/** Moves and drops named readers. Each returns whether the name exists. */
final class ReaderMoves {
  private ReaderMoves() {}

  static boolean move(Control control, String name, Start start) {
    NamedReaders readers = new NamedReaders(control);
    int slot = readers.tryHold(name);
    if (slot == NamedReaders.NONE) {
      return false;
    }
    long before = readers.next(slot);
    try (DataFiles files = new DataFiles(control, false)) {
      Seeker seeker = Seeker.surveying(files, true);
      long place;
      do {
        place = start.seek(seeker, files).sequence;
        readers.saveNext(slot, place);
        control.announceNeeds();
        // Retention may have come first. The next seek then finds a later place, or throws.
      } while (Seeker.oldest(files, true).sequence > place);
      readers.saveHanded(slot, 0);
      readers.markClosed(slot);
    } catch (RuntimeException e) {
      readers.saveNext(slot, before);
      throw e;
    }
    control.sync();
    return true;
  }

  static boolean drop(Control control, String name) {
    NamedReaders readers = new NamedReaders(control);
    int slot = readers.tryHold(name);
    if (slot == NamedReaders.NONE) {
      return false;
    }
    readers.drop(slot);
    control.sync();
    return true;
  }
}
