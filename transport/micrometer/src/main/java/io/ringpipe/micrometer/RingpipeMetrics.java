package io.ringpipe.micrometer;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.ringpipe.Description;
import io.ringpipe.RingpipeException;
import io.ringpipe.inspect.Listing;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.metrics.Metric;
import io.ringpipe.internal.metrics.Metrics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Publishes the metrics of {@code ringpipe export} to Micrometer, under the same names in
 * Prometheus. A daemon thread reads them every five seconds, and adds and removes meters as objects
 * and ends come and go. It takes no seat, and no end does any work for it.
 *
 * <pre>{@code
 * RingpipeMetrics metrics = RingpipeMetrics.ofNamed();
 * metrics.bindTo(registry);
 * }</pre>
 */
public final class RingpipeMetrics implements MeterBinder, AutoCloseable {
  private static final Duration USUAL_INTERVAL = Duration.ofSeconds(5);

  private final Supplier<List<Metric>> source;
  private final Duration interval;
  private final IdentityHashMap<MeterRegistry, Meters> bound = new IdentityHashMap<>();
  private @Nullable ScheduledExecutorService timer;

  private RingpipeMetrics(Supplier<List<Metric>> source, Duration interval) {
    this.source = source;
    this.interval = interval;
  }

  /** Watches every object in {@code $RINGPIPE_DIR}, or in the user's default folder. */
  public static RingpipeMetrics ofNamed() {
    return ofFolder(Listing.ofNamed().folder());
  }

  /** Watches every object in a folder, which need not exist yet. */
  public static RingpipeMetrics ofFolder(Path folder) {
    return new RingpipeMetrics(() -> readFolder(folder), USUAL_INTERVAL);
  }

  /**
   * Watches these objects, which need not exist yet.
   *
   * @throws IllegalArgumentException if two in different folders have the same name
   */
  public static RingpipeMetrics of(Description<?>... objects) {
    Map<String, Path> paths = new TreeMap<>();
    for (Description<?> object : objects) {
      Path other = paths.put(name(object.path()), object.path());
      if (other != null && !other.equals(object.path())) {
        throw new IllegalArgumentException(
            other + " and " + object.path() + " have the same name, so their meters would too.");
      }
    }
    return new RingpipeMetrics(() -> readEach(paths), USUAL_INTERVAL);
  }

  /** Returns a new binder like this one, which reads at another interval. */
  public RingpipeMetrics every(Duration interval) {
    if (interval.toMillis() < 1) {
      throw new IllegalArgumentException(
          "The interval is " + interval + ", and must be 1 ms or more.");
    }
    return new RingpipeMetrics(source, interval);
  }

  private static String name(Path path) {
    return String.valueOf(path.getFileName());
  }

  private static List<Metric> readFolder(Path folder) {
    try {
      Listing listing = Listing.of(folder);
      return Metrics.of(
          listing.objects(),
          listing.unreadable().keySet().stream().map(RingpipeMetrics::name).toList());
    } catch (RingpipeException unreadable) {
      return Metrics.of(List.of(), List.of(folder.toString()));
    }
  }

  private static List<Metric> readEach(Map<String, Path> paths) {
    List<Status> objects = new ArrayList<>();
    List<String> unreadable = new ArrayList<>();
    paths.forEach(
        (name, path) -> {
          try {
            Status.at(path).ifPresent(objects::add);
          } catch (RingpipeException e) {
            unreadable.add(name);
          }
        });
    return Metrics.of(objects, unreadable);
  }

  /** Registers the meters of this moment, and keeps them up to date until {@link #close}. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failures.
  public synchronized void bindTo(MeterRegistry registry) {
    bound.computeIfAbsent(registry, Meters::new);
    refresh();
    if (timer == null) {
      timer = Executors.newSingleThreadScheduledExecutor(RingpipeMetrics::daemon);
      timer.scheduleWithFixedDelay(
          this::refreshOrReport, interval.toMillis(), interval.toMillis(), TimeUnit.MILLISECONDS);
    }
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "ringpipe-metrics");
    thread.setDaemon(true);
    return thread;
  }

  /** Reads the figures now, without waiting for the interval to end. */
  public synchronized void refresh() {
    List<Metric> metrics = source.get();
    bound.values().forEach(meters -> meters.update(metrics));
  }

  /** A task that throws is never run again, and the meters would keep their last values. */
  private void refreshOrReport() {
    try {
      refresh();
    } catch (RuntimeException e) {
      Thread thread = Thread.currentThread();
      thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
    }
  }

  /** Stops the thread, and removes the meters from every registry. */
  @Override
  public synchronized void close() {
    if (timer != null) {
      timer.shutdown();
      timer = null;
    }
    bound.values().forEach(meters -> meters.update(List.of()));
    bound.clear();
  }
}
