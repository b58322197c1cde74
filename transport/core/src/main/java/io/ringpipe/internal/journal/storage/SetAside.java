package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.FolderObject;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A new folder beside the data files, for whatever a recovery, repair or restore takes out. */
public final class SetAside {
  public static final String FOLDER = "set-aside";

  private static final DateTimeFormatter NAME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final Path journal;
  private final Environment environment;
  private @Nullable Path folder;

  public SetAside(Path journal, Environment environment) {
    this.journal = journal;
    this.environment = environment;
  }

  /** Returns the folder, or null if nothing has been put there. */
  public @Nullable Path folder() {
    return folder;
  }

  private Path placeOf(String name) throws IOException {
    Path made = folder;
    if (made == null) {
      Path all = Files.createDirectories(journal.resolve(FOLDER));
      String time = NAME.format(environment.wallClock().instant());
      made = all.resolve(time);
      for (int number = 2; Files.exists(made); number++) {
        made = all.resolve(time + "-" + number);
      }
      Files.createDirectory(made);
      FolderObject.shareLike(journal, made);
      try {
        FolderObject.shareLike(journal, all);
      } catch (FileSystemException anotherUserMadeIt) {
        // That user has shared it.
      }
      environment.disk().syncFolder(all);
      folder = made;
    }
    return made.resolve(name);
  }

  /** Gives a file a second name here, so that its own can be removed or replaced. */
  public void keep(Path file) throws IOException {
    Path place = placeOf(String.valueOf(file.getFileName()));
    try {
      Files.createLink(place, file);
    } catch (FileSystemException linksRefused) {
      Files.copy(file, place, StandardCopyOption.COPY_ATTRIBUTES);
    }
    syncNames();
  }

  public void move(Path file) throws IOException {
    Files.move(file, placeOf(String.valueOf(file.getFileName())));
  }

  /** Copies a range of a file, under a name that says where it was. */
  public void copy(Path file, int from, int to) throws IOException {
    Path place = placeOf(file.getFileName() + ".from-" + from);
    FolderObject.createFile(place);
    try (FileOutputStream out = new FileOutputStream(place.toFile())) {
      FolderObject.shareLike(file, place);
      RawFile.copy(file, from, to, out);
      out.getFD().sync();
    }
    syncNames();
  }

  /** Waits until the disk holds the names of what is here. */
  public void syncNames() throws IOException {
    if (folder != null) {
      environment.disk().syncFolder(folder);
      environment.disk().syncFolder(journal);
    }
  }

  /** Counts the folders that a journal has set aside. */
  public static int count(Path journal) {
    String[] names = journal.resolve(FOLDER).toFile().list();
    return names == null ? 0 : names.length;
  }
}
