package io.ringpipe.bridge;

import io.aeron.Aeron;
import io.aeron.CncFileDescriptor;
import io.aeron.CommonContext;
import java.io.IOException;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.ringbuffer.ManyToOneRingBuffer;

/**
 * A media driver that somebody else runs. It drops a client that is silent for some seconds, and
 * its client does the same to it, so a pause of either means connecting again.
 */
final class OutsideDriver implements Driver {
  /** What the driver's control file says. The heartbeat is negative after a shutdown. */
  private record Status(long pid, long heartbeatMillis) {
    static final Status SHUT_DOWN = new Status(Aeron.NULL_VALUE, Aeron.NULL_VALUE);
  }

  private final Path folder;
  private final Path controlFile;
  private long timeoutMillis = CommonContext.DRIVER_TIMEOUT_MS;

  /** Empty if the driver's process cannot be seen from here, as from another container. */
  private Optional<ProcessHandle> process = Optional.empty();

  OutsideDriver(Path folder) {
    this.folder = folder;
    controlFile = folder.resolve(CncFileDescriptor.CNC_FILE);
    if (!Files.exists(controlFile)) {
      throw new BridgeException(
          "No Aeron media driver runs in " + folder + ". Start one, or use the embedded one.");
    }
  }

  @Override
  public Aeron connect(Aeron.Context client) {
    timeoutMillis = client.driverTimeoutMs();
    long pid = status().pid();
    process = pid > 0 ? ProcessHandle.of(pid) : Optional.empty();
    return Aeron.connect(client.aeronDirectoryName(folder.toString()));
  }

  @Override
  public boolean canReconnect() {
    long heartbeat = status().heartbeatMillis();
    if (System.currentTimeMillis() - heartbeat < timeoutMillis) {
      return true;
    }
    if (heartbeat < 0 || process.filter(driver -> !driver.isAlive()).isPresent()) {
      throw new BridgeException(
          "Lost the Aeron media driver "
              + location()
              + ": it has stopped. Start it again, and then the bridge.");
    }
    return false;
  }

  private Status status() {
    MappedByteBuffer mapping = null;
    try (FileChannel file =
        FileChannel.open(controlFile, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      if (file.size() < CncFileDescriptor.META_DATA_LENGTH) {
        return Status.SHUT_DOWN;
      }
      mapping = file.map(FileChannel.MapMode.READ_WRITE, 0, file.size());
      DirectBuffer header = CncFileDescriptor.createMetaDataBuffer(mapping);
      // A file that is not set up yet belongs to a new driver, so the one that was used is gone.
      if (header.getInt(CncFileDescriptor.cncVersionOffset(0)) == 0
          || !CncFileDescriptor.isCncFileLengthSufficient(header, mapping.capacity())) {
        return Status.SHUT_DOWN;
      }
      return new Status(
          CncFileDescriptor.pid(header),
          new ManyToOneRingBuffer(CncFileDescriptor.createToDriverBuffer(mapping, header))
              .consumerHeartbeatTime());
    } catch (NoSuchFileException removed) {
      return Status.SHUT_DOWN;
    } catch (IOException e) {
      throw Network.unusable(location(), e);
    } finally {
      BufferUtil.free(mapping);
    }
  }

  @Override
  public int work() {
    return 0;
  }

  @Override
  public boolean isShared() {
    return true;
  }

  @Override
  public String location() {
    return "in " + folder;
  }

  @Override
  public void close() {
    // The driver is not the bridge's to stop.
  }
}
