package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.DAYS;

import io.aeron.Aeron;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.exceptions.AeronException;
import java.io.IOException;
import java.nio.file.Path;
import org.agrona.CloseHelper;
import org.agrona.ErrorHandler;

/** A media driver that runs on the bridge's thread, with all its files beside the channel. */
final class EmbeddedDriver implements Driver {
  /** The driver pauses whenever its client does, so neither may time the other out. */
  private static final long TIMEOUT_DAYS = 3650;

  private static final int COUNTERS_BYTES = 1 << 20;

  private final Path channel;
  private final DriverFolder folder;
  private final MediaDriver driver;

  private EmbeddedDriver(Path channel, DriverFolder folder, ErrorHandler errors) {
    this.channel = channel;
    this.folder = folder;
    driver =
        MediaDriver.launch(
            new MediaDriver.Context()
                .aeronDirectoryName(folder.driverFiles().toString())
                .threadingMode(ThreadingMode.INVOKER)
                .asyncTaskExecutorThreads(0)
                .errorHandler(errors)
                .termBufferSparseFile(false)
                .lowStorageWarningThreshold(0)
                .counterValuesBufferLength(COUNTERS_BYTES)
                .clientLivenessTimeoutNs(DAYS.toNanos(TIMEOUT_DAYS))
                .publicationUnblockTimeoutNs(DAYS.toNanos(2 * TIMEOUT_DAYS)));
  }

  static EmbeddedDriver launch(Path channel, ErrorHandler errors) {
    AutoCloseable opened = null;
    try {
      DriverFolder folder = DriverFolder.beside(channel);
      opened = folder;
      EmbeddedDriver launched = new EmbeddedDriver(channel, folder, errors);
      opened = launched;
      folder.reserveDriverFiles();
      return launched;
    } catch (IOException | AeronException e) {
      CloseHelper.closeAll(e::addSuppressed, opened);
      throw Network.unusable("beside " + channel, e);
    } catch (RuntimeException | Error e) {
      CloseHelper.closeAll(e::addSuppressed, opened);
      throw e;
    }
  }

  @Override
  public Aeron connect(Aeron.Context client) {
    return Aeron.connect(
        client
            .aeronDirectoryName(driver.aeronDirectoryName())
            .driverAgentInvoker(driver.sharedAgentInvoker())
            .driverTimeoutMs(DAYS.toMillis(TIMEOUT_DAYS)));
  }

  @Override
  public int work() {
    return driver.sharedAgentInvoker().invoke();
  }

  @Override
  public boolean isShared() {
    return false;
  }

  @Override
  public boolean canReconnect() {
    throw new BridgeException(
        "Lost the Aeron media driver " + location() + ". Restart the bridge.");
  }

  @Override
  public String location() {
    return "beside " + channel;
  }

  @Override
  public void close() {
    CloseHelper.closeAll(driver, folder);
  }
}
