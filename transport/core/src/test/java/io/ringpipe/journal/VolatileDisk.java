package io.ringpipe.journal;

import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.os.SharedFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * Models the disk under one journal's folder. It keeps every state in which it has seen each
 * sector, length and name since that was last synced, and a power loss picks among them, each by
 * itself.
 */
final class VolatileDisk extends Disk implements AutoCloseable {
  /** The syncs that a journal makes. */
  enum Sync {
    DATA,
    NEW_CONTROL_FILE,
    CONTROL_FILE,
    FOLDER,
    PARENT_FOLDER
  }

  private static final int SECTOR = 512;

  /** A file, held open so that it can be read after its unlink, and its key is not used again. */
  private static final class Inode {
    final FileChannel channel;
    final List<Integer> lengths = new ArrayList<>(List.of(0));
    final List<List<byte[]>> sectors = new ArrayList<>();

    Inode(Path path) throws IOException {
      channel = FileChannel.open(path);
    }

    void observe() throws IOException {
      int length = (int) channel.size();
      add(lengths, length);
      ByteBuffer bytes = ByteBuffer.allocate(length);
      channel.read(bytes, 0);
      for (int sector = 0; sector * SECTOR < length; sector++) {
        if (sector == sectors.size()) {
          sectors.add(new ArrayList<>(List.of(new byte[SECTOR])));
        }
        add(
            sectors.get(sector),
            Arrays.copyOfRange(bytes.array(), sector * SECTOR, (sector + 1) * SECTOR));
      }
    }
  }

  private final Path folder;
  private final String boot;
  private final Sync ignored;
  private final Runnable onStep;
  private final Map<Object, Inode> inodes = new LinkedHashMap<>();
  private final Map<Path, List<Inode>> names = new TreeMap<>();
  private boolean folderIsDurable;

  /**
   * Starts from a folder that is all on the disk, or absent.
   *
   * @param ignored a sort of sync that does nothing, or null
   * @param onStep runs before and after each sync
   */
  VolatileDisk(Path folder, String boot, Sync ignored, Runnable onStep) {
    this.folder = folder;
    this.boot = boot;
    this.ignored = ignored;
    this.onStep = onStep;
    folderIsDurable = Files.exists(folder);
    observe();
    names.values().forEach(VolatileDisk::keepLast);
    inodes.values().forEach(inode -> settle(inode, 0, Integer.MAX_VALUE));
  }

  private static <T> void add(List<T> states, T state) {
    if (!Objects.deepEquals(states.get(states.size() - 1), state)) {
      states.add(state);
    }
  }

  private static void keepLast(List<?> states) {
    states.subList(0, states.size() - 1).clear();
  }

  private static void settle(Inode inode, int from, int to) {
    keepLast(inode.lengths);
    for (int sector = from / SECTOR;
        sector < inode.sectors.size() && sector * SECTOR < to;
        sector++) {
      keepLast(inode.sectors.get(sector));
    }
  }

  private Inode inodeAt(Path path) throws IOException {
    Object key = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    if (!inodes.containsKey(key)) {
      inodes.put(key, new Inode(path));
    }
    return inodes.get(key);
  }

  /** Notes the present state as one that write-back may have put on the disk. */
  void observe() {
    try {
      Map<Path, Inode> present = new HashMap<>();
      for (Path file : Folder.files(folder)) {
        // A control file's draft has a random name, which would change the order of the picks.
        Path name =
            file.getFileName().toString().matches("\\.ringpipe-draft-\\p{XDigit}+")
                ? Path.of(".ringpipe-draft-0")
                : file.getFileName();
        present.put(name, inodeAt(file));
        names.computeIfAbsent(name, absent -> new ArrayList<>(Collections.singleton(null)));
      }
      names.forEach((name, states) -> add(states, present.get(name)));
      for (Inode inode : new HashSet<>(present.values())) {
        inode.observe();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Optional<String> bootId() {
    return Optional.of(boot);
  }

  /** Each image stands for the same folder after a reboot. */
  @Override
  public long inodeOf(Path file) {
    return 1;
  }

  @Override
  public boolean isInMemory(Path anywhere) {
    return false;
  }

  @Override
  public void sync(Path path, SharedFile file, int offset, int length) throws IOException {
    onStep.run();
    observe();
    Sync sort =
        Creator.isDraft(path)
            ? Sync.NEW_CONTROL_FILE
            : path.equals(FolderObject.controlFile(folder)) ? Sync.CONTROL_FILE : Sync.DATA;
    if (sort != ignored && Files.exists(path)) {
      settle(inodeAt(path), offset, offset + length);
    }
    onStep.run();
  }

  @Override
  public void syncFolder(Path synced) {
    onStep.run();
    observe();
    if (synced.equals(folder.getParent())) {
      folderIsDurable |= ignored != Sync.PARENT_FOLDER;
    } else if (synced.equals(folder) && ignored != Sync.FOLDER) {
      names.values().forEach(VolatileDisk::keepLast);
    }
    onStep.run();
  }

  /** Writes what a power loss at this moment might leave to another folder. */
  void loseInto(Path image, SplittableRandom random) throws IOException {
    observe();
    if (!folderIsDurable && random.nextBoolean()) {
      return;
    }
    // Some losses keep nearly all, so that a single stale sector is met deep in the journal.
    double keep = new double[] {0, 0.5, 0.9, 0.98}[random.nextInt(4)];
    Files.createDirectory(image);
    for (Map.Entry<Path, List<Inode>> name : names.entrySet()) {
      Inode inode = pick(name.getValue(), keep, random);
      if (inode != null) {
        ByteBuffer bytes = ByteBuffer.allocate(inode.sectors.size() * SECTOR);
        inode.sectors.forEach(states -> bytes.put(pick(states, keep, random)));
        Files.write(
            image.resolve(name.getKey()),
            Arrays.copyOf(bytes.array(), pick(inode.lengths, keep, random)));
      }
    }
  }

  private static <T> T pick(List<T> states, double keep, SplittableRandom random) {
    return states.get(
        random.nextDouble() < keep ? states.size() - 1 : random.nextInt(states.size()));
  }

  @Override
  public void close() throws IOException {
    for (Inode inode : inodes.values()) {
      inode.channel.close();
    }
  }
}
