package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.Aeron;
import io.aeron.Counter;
import io.aeron.ExclusivePublication;
import io.aeron.Subscription;
import io.aeron.exceptions.AeronException;
import io.aeron.exceptions.DriverTimeoutException;
import io.ringpipe.NoSpaceException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * An Aeron client and its media driver, whose sockets all bind one local address. The client's
 * conductor runs on the bridge's thread, so it never unmaps a buffer that the bridge is reading.
 */
final class Network implements AutoCloseable {
  /** Stands for an MTU that the user has not set. */
  static final int DRIVERS_MTU = 0;

  /** Holds a hello or a receipt, and fits every link. */
  static final int MIN_MTU = 128;

  private static final long ERROR_INTERVAL_NANOS = SECONDS.toNanos(10);
  private static final long RECONNECT_INTERVAL_NANOS = MILLISECONDS.toNanos(100);

  /** The two Aeron streams of a link. Frames fit the MTU, so terms need not fit a message. */
  enum Stream {
    /** Aeron needs a term of eight times the MTU, so this length allows the largest. */
    RECORDS(0x52500001, "512k"),
    RECEIPTS(0x52500002, "64k");

    private final int id;
    private final String termLength;

    Stream(int id, String termLength) {
      this.id = id;
      this.termLength = termLength;
    }
  }

  private final InetSocketAddress local;
  private final int mtu;
  private final Consumer<? super Notice> listener;
  private final Queue<Throwable> errors = new ArrayBlockingQueue<>(16);
  private final Driver driver;
  private Aeron aeron;
  private @Nullable Counter addressClaim;
  private volatile @Nullable Throwable fatalError;
  private long quietUntilNanos = System.nanoTime();
  private long reconnectAtNanos = System.nanoTime();

  Network(
      InetSocketAddress local,
      int mtu,
      @Nullable Path aeronFolder,
      Path channel,
      Consumer<? super Notice> listener) {
    this.local = local;
    this.mtu = mtu;
    this.listener = listener;
    driver =
        aeronFolder == null
            ? EmbeddedDriver.launch(channel, this::onError)
            : new OutsideDriver(aeronFolder);
    try {
      aeron = connect();
    } catch (AeronException e) {
      CloseHelper.closeAll(e::addSuppressed, driver);
      throw unusable(driver.location(), e);
    } catch (RuntimeException | Error e) {
      CloseHelper.closeAll(e::addSuppressed, driver);
      throw e;
    }
  }

  private Aeron connect() {
    // Aeron's default error handler exits the JVM.
    return driver.connect(
        new Aeron.Context()
            .errorHandler(this::onError)
            .clientName("ringpipe bridge")
            .useConductorAgentInvoker(true));
  }

  private void onError(Throwable error) {
    if (AeronException.isFatal(error)) {
      fatalError = error;
    } else {
      errors.offer(error);
    }
  }

  Subscription listen(Stream stream) {
    String address = Addresses.text(local);
    // Receipts quote their connection's id, so bridges out can share an address without harm.
    if (stream == Stream.RECORDS && driver.isShared()) {
      addressClaim =
          request(
              () -> AddressClaim.acquire(aeron, address, this::work),
              "Cannot listen on " + address + ".");
    }
    return request(
        () ->
            aeron.addSubscription(
                "aeron:udp?reliable=true|tether=true|endpoint=" + address, stream.id),
        "Cannot listen on " + address + ". Give an address of this host and a free UDP port.");
  }

  ExclusivePublication publish(Stream stream, InetSocketAddress remote) {
    // The driver's own MTU may be too large for the receipts' short terms.
    int datagramBytes = stream == Stream.RECEIPTS ? MIN_MTU : mtu;
    // Without a control address, the sending socket would bind every interface.
    String uri =
        "aeron:udp?endpoint="
            + Addresses.text(remote)
            + "|control="
            + Addresses.text(new InetSocketAddress(local.getAddress(), 0))
            + "|term-length="
            + stream.termLength
            + (datagramBytes == DRIVERS_MTU ? "" : "|mtu=" + datagramBytes);
    return request(
        () -> aeron.addExclusivePublication(uri, stream.id),
        "Cannot send to " + Addresses.text(remote) + ".");
  }

  /** Makes a call that waits for the driver, and tells a refusal from the loss of the client. */
  private <T> T request(Supplier<T> call, String refusal) {
    try {
      return call.get();
    } catch (AeronException e) {
      if (AeronException.isFatal(e)) {
        fatalError = e;
      }
      work();
      if (firstLine(e).contains("insufficient usable storage")) {
        throw new NoSpaceException(
            "The Aeron media driver "
                + driver.location()
                + " has no room for a connection. Free some space there.",
            e);
      }
      throw new BridgeException(refusal + " Aeron says: " + firstLine(e), e);
    }
  }

  /**
   * Runs the client and an embedded driver, and passes Aeron's errors on.
   *
   * @throws ClientLost if the client is closed, and with it all that it has opened
   */
  int work() {
    int work = driver.work() + aeron.conductorAgentInvoker().invoke();
    Throwable fatal = fatalError;
    Throwable error = fatal != null ? fatal : errors.poll();
    if (fatal != null || aeron.isClosed()) {
      throw lose(error);
    }
    if (error != null && System.nanoTime() - quietUntilNanos >= 0) {
      quietUntilNanos = System.nanoTime() + ERROR_INTERVAL_NANOS;
      listener.accept(new Notice(Notice.Kind.LINK, "Aeron says: " + firstLine(error)));
    }
    return work;
  }

  private ClientLost lose(@Nullable Throwable cause) {
    addressClaim = null;
    aeron.close();
    errors.clear();
    return new ClientLost(
        "Lost contact with the Aeron media driver "
            + driver.location()
            + (cause == null ? "." : " (" + firstLine(cause) + ")."));
  }

  /**
   * Replaces a lost client, or returns false if the driver does not answer yet.
   *
   * @throws BridgeException if the driver has stopped
   */
  boolean tryReconnect() {
    if (System.nanoTime() - reconnectAtNanos < 0) {
      return false;
    }
    reconnectAtNanos = System.nanoTime() + RECONNECT_INTERVAL_NANOS;
    if (!driver.canReconnect()) {
      return false;
    }
    fatalError = null;
    try {
      aeron = connect();
      return true;
    } catch (DriverTimeoutException pausedAgain) {
      return false;
    } catch (AeronException e) {
      throw unusable(driver.location(), e);
    }
  }

  static BridgeException unusable(String location, Exception cause) {
    return new BridgeException(
        "Cannot use an Aeron media driver " + location + ": " + firstLine(cause), cause);
  }

  private static String firstLine(Throwable error) {
    String message = error.getMessage();
    return message == null ? error.toString() : message.lines().findFirst().orElse(message);
  }

  @Override
  public void close() {
    // Closing the client would free the claim too, but only at the driver's next timer tick.
    CloseHelper.quietClose(addressClaim);
    CloseHelper.closeAll(aeron, driver);
  }

  /** The client timed out, or its driver did. {@link #tryReconnect} may get a new one. */
  static final class ClientLost extends RuntimeException {
    private static final long serialVersionUID = 1;

    private ClientLost(String message) {
      super(message);
    }
  }
}
