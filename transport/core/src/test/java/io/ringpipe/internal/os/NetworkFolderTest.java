package io.ringpipe.internal.os;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.UnsupportedEnvironmentException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class NetworkFolderTest {
  @Test
  void aNetworkFileSystemIsRefusedWithTheRemedy() {
    Os.requireLocal(Path.of("/dev/shm"), "tmpfs");
    String message =
        assertThrows(
                UnsupportedEnvironmentException.class,
                () -> Os.requireLocal(Path.of("/mnt/home"), "nfs4"))
            .getMessage();
    assertTrue(
        message.contains("/mnt/home")
            && message.contains("nfs4")
            && message.contains("local folder"),
        message);
  }
}
