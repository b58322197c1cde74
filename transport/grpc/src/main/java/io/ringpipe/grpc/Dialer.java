package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.Status;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.service.Client;
import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Asks a server for a connection. One thread does this for the whole JVM, and never waits. */
final class Dialer {
  private static final long TIMEOUT_SECONDS = 20;
  private static final long CHECK_MILLIS = 20;
  private static final EventLoops LOOPS = new EventLoops("ringpipe-grpc-client");
  private static final ScheduledThreadPoolExecutor THREAD = newThread();

  private final RingpipeAddress address;
  private final Consumer<Link> onOpen;
  private final Consumer<Status> onFailure;
  private final long startedAt = System.nanoTime();

  // These belong to the dialling thread.
  private @Nullable Client client;
  private boolean done;

  /** Exactly one of the two handlers is called, once. */
  Dialer(RingpipeAddress address, Consumer<Link> onOpen, Consumer<Status> onFailure) {
    this.address = address;
    this.onOpen = onOpen;
    this.onFailure = onFailure;
  }

  private static ScheduledThreadPoolExecutor newThread() {
    ScheduledThreadPoolExecutor executor =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new Thread(null, task, "ringpipe-grpc-dialer", 0, false);
              thread.setDaemon(true);
              return thread;
            });
    executor.setKeepAliveTime(1, SECONDS);
    executor.allowCoreThreadTimeOut(true);
    return executor;
  }

  void start() {
    THREAD.execute(this::step);
  }

  void cancel(Status status) {
    THREAD.execute(() -> finish(status));
  }

  /** Sends the request if it has not gone yet, and checks that there is a server to answer it. */
  @SuppressWarnings("FutureReturnValueIgnored") // Each task reports its own failure.
  private void step() {
    if (done) {
      return;
    }
    try {
      Client open = client;
      // Opening would create the file, with this user's permissions and not the server's.
      if (open == null && Files.notExists(address.path())) {
        finish(noServer());
        return;
      }
      if (open == null) {
        open = address.service().client();
        client = open;
        open.callAsync(RingpipeAddress.HELLO.getBytes(US_ASCII), TIMEOUT_SECONDS, SECONDS)
            .whenCompleteAsync(this::onReply, THREAD);
      }
      if (Link.attachedPeers(open) == 0) {
        finish(noServer());
        return;
      }
    } catch (SeatUnavailableException crowded) {
      if (System.nanoTime() - startedAt > SECONDS.toNanos(TIMEOUT_SECONDS)) {
        finish(failure(crowded));
      }
    } catch (RuntimeException | Error e) {
      finish(failure(e));
    }
    THREAD.schedule(this::step, CHECK_MILLIS, MILLISECONDS);
  }

  private void onReply(byte @Nullable [] reply, @Nullable Throwable error) {
    if (done) {
      return;
    }
    String id = reply == null ? "" : new String(reply, US_ASCII);
    if (!ConnectionFiles.ID.matcher(id).matches()) {
      finish(failure(error != null ? error : new IOException("It is not a gRPC server.")));
      return;
    }
    ConnectionFiles files = new ConnectionFiles(address, id);
    Link link;
    try {
      link = Link.open(files, files.requests(), files.replies(), LOOPS);
    } catch (RuntimeException | Error e) {
      finish(failure(e));
      return;
    }
    if (Link.attachedPeers(link.in()) == 0) {
      link.abandon();
      finish(noServer());
      return;
    }
    finish(null);
    onOpen.accept(link);
  }

  private void finish(@Nullable Status failure) {
    if (done) {
      return;
    }
    done = true;
    if (client != null) {
      client.close();
    }
    if (failure != null) {
      onFailure.accept(failure);
    }
  }

  private Status noServer() {
    return Status.UNAVAILABLE.withDescription("No server is listening at " + address.path());
  }

  private Status failure(Throwable cause) {
    return Status.UNAVAILABLE
        .withDescription("Cannot connect to " + address.path() + ": " + cause.getMessage())
        .withCause(cause);
  }
}
