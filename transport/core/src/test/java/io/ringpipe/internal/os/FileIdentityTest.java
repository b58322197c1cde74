package io.ringpipe.internal.os;

import static java.nio.file.StandardOpenOption.READ;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileIdentityTest {
  @TempDir Path folder;

  private static AsynchronousFileChannel open(Path path) throws IOException {
    return AsynchronousFileChannel.open(path, Set.of(READ), new CallingThreadExecutor());
  }

  @Test
  void aFileIsKnownAfterAWriteAndByAnotherName() throws IOException {
    Path path = Files.createFile(folder.resolve("file"));
    try (AsynchronousFileChannel file = open(path)) {
      Files.writeString(path, "changed");
      assertTrue(FileIdentity.leadsTo(path, file));
      assertTrue(FileIdentity.leadsTo(Files.createLink(folder.resolve("link"), path), file));
    }
  }

  @Test
  void aSuccessorOfTheSameNameIsAnotherFile() throws IOException {
    Path path = Files.createFile(folder.resolve("file"));
    try (AsynchronousFileChannel file = open(path)) {
      Files.delete(path);
      assertFalse(FileIdentity.leadsTo(path, file));
      Files.createFile(path);
      assertFalse(FileIdentity.leadsTo(path, file));
    }
  }

  @Test
  void anInterruptChangesNothingAndStaysSet() throws IOException {
    Path path = Files.createFile(folder.resolve("file"));
    try (AsynchronousFileChannel file = open(path)) {
      Thread.currentThread().interrupt();
      try {
        assertTrue(FileIdentity.leadsTo(path, file));
      } finally {
        assertTrue(Thread.interrupted());
      }
    }
  }
}
