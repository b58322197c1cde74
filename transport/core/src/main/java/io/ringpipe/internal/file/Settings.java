package io.ringpipe.internal.file;

import io.ringpipe.Channel;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.Waiting;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/** What a description states. A null means "adopt the file's, or else the default". Immutable. */
public final class Settings {
  private final Path path;
  private final boolean named;
  private @Nullable Long capacity;
  private @Nullable Integer maxMessageSize;
  private @Nullable Integer seats;
  private @Nullable Integer mode;
  private @Nullable String group;
  private @Nullable String label;
  private @Nullable Supplier<? extends IdleStrategy> idleStrategies;
  private Waiting waiting = Waiting.SPIN_THEN_SLEEP;
  private Environment environment = Environment.SYSTEM;
  private boolean failOnPeerLoss;
  private boolean preallocate;

  private Settings(Path path, boolean named) {
    this.path = path;
    this.named = named;
  }

  public static Settings named(String name) {
    return new Settings(Folder.resolve(name), true);
  }

  public static Settings at(Path path) {
    return new Settings(path.toAbsolutePath(), false);
  }

  /** Returns the same settings for another path. */
  public Settings withPath(Path other) {
    return copyTo(new Settings(other, false), copy -> {});
  }

  private Settings with(Consumer<Settings> change) {
    return copyTo(new Settings(path, named), change);
  }

  private Settings copyTo(Settings copy, Consumer<Settings> change) {
    copy.capacity = capacity;
    copy.maxMessageSize = maxMessageSize;
    copy.seats = seats;
    copy.mode = mode;
    copy.group = group;
    copy.label = label;
    copy.idleStrategies = idleStrategies;
    copy.waiting = waiting;
    copy.environment = environment;
    copy.failOnPeerLoss = failOnPeerLoss;
    copy.preallocate = preallocate;
    change.accept(copy);
    return copy;
  }

  /** Throws unless a setting lies within its bounds. */
  public static void requireRange(String setting, long value, long lowest, long highest) {
    if (value < lowest || value > highest) {
      throw new IllegalArgumentException(
          setting + " is " + value + ", and must be from " + lowest + " to " + highest + ".");
    }
  }

  public Settings withCapacity(long bytes) {
    requireRange("capacity", bytes, 1, Channel.MAX_CAPACITY);
    return with(copy -> copy.capacity = bytes);
  }

  public Settings withMaxMessageSize(int bytes) {
    requireRange("maxMessageSize", bytes, 1, Channel.MAX_MESSAGE_SIZE);
    return with(copy -> copy.maxMessageSize = bytes);
  }

  public Settings withSeats(int count) {
    requireRange("seats", count, 2, Shape.MAX_SEATS);
    return with(copy -> copy.seats = count);
  }

  public Settings withMode(int code) {
    return with(copy -> copy.mode = code);
  }

  public Settings withPreallocate(boolean all) {
    return with(copy -> copy.preallocate = all);
  }

  public Settings withGroup(String name) {
    return with(copy -> copy.group = Objects.requireNonNull(name, "group"));
  }

  public Settings withLabel(String text) {
    return with(copy -> copy.label = Objects.requireNonNull(text, "label"));
  }

  public Settings withWaiting(Waiting how, @Nullable Supplier<? extends IdleStrategy> strategies) {
    return with(
        copy -> {
          copy.waiting = Objects.requireNonNull(how, "waiting");
          copy.idleStrategies = strategies;
        });
  }

  public Settings withFailOnPeerLoss(boolean fail) {
    return with(copy -> copy.failOnPeerLoss = fail);
  }

  public Settings withEnvironment(Environment other) {
    return with(copy -> copy.environment = other);
  }

  public Environment environment() {
    return environment;
  }

  public Path path() {
    return path;
  }

  public long capacityOr(long fallback) {
    return capacity == null ? fallback : capacity;
  }

  public int maxMessageSizeOr(int fallback) {
    return maxMessageSize == null ? fallback : maxMessageSize;
  }

  public int seatsOr(int fallback) {
    return seats == null ? fallback : seats;
  }

  public int modeOr(int fallback) {
    return mode == null ? fallback : mode;
  }

  public boolean preallocate() {
    return preallocate;
  }

  public boolean failOnPeerLoss() {
    return failOnPeerLoss;
  }

  boolean named() {
    return named;
  }

  public @Nullable String group() {
    return group;
  }

  public Waiting waiting() {
    return waiting;
  }

  public @Nullable IdleStrategy newIdleStrategy() {
    return idleStrategies == null ? null : idleStrategies.get();
  }

  public String label() {
    if (label != null) {
      return label;
    }
    // Only the program's name: its arguments may hold secrets.
    String program = System.getProperty("sun.java.command", "java").split(" ", 2)[0];
    return program.substring(program.lastIndexOf('/') + 1);
  }

  /** Shapes a channel. Whichever of the two sizes is left out yields to the other. */
  public Shape channelShape(
      Kind kind, long defaultCapacity, int defaultMaxMessageSize, int defaultSeats) {
    int longest =
        maxMessageSizeOr(
            (int) Math.max(1, Math.min(defaultMaxMessageSize, capacityOr(defaultCapacity) / 2)));
    return new Shape(
        kind,
        capacityOr(Math.max(defaultCapacity, 4L * longest)),
        longest,
        seatsOr(defaultSeats),
        modeOr(0));
  }

  /** Throws unless a channel's sizes lie within their bounds and suit each other. */
  public static void requireChannelSizes(Shape shape) {
    requireRange("capacity", shape.capacity(), 128, Channel.MAX_CAPACITY);
    requireRange("maxMessageSize", shape.maxMessageSize(), 1, Channel.MAX_MESSAGE_SIZE);
    if (shape.capacity() < 2L * shape.maxMessageSize()) {
      throw new IllegalArgumentException(
          "A capacity of "
              + shape.capacity()
              + " bytes cannot hold two messages of "
              + shape.maxMessageSize()
              + ". Raise the capacity to "
              + 2L * shape.maxMessageSize()
              + ", or lower the maximum message size.");
    }
  }

  public void requireMatch(Shape found, Format<?> format) {
    requireEqual("capacity", found.capacity(), capacityOr(found.capacity()));
    requireEqual(
        "maxMessageSize", found.maxMessageSize(), maxMessageSizeOr(found.maxMessageSize()));
    requireEqual("seats", found.seats(), seatsOr(found.seats()));
    requireEqual(
        "mode", format.describeMode(found.mode()), format.describeMode(modeOr(found.mode())));
  }

  private void requireEqual(String setting, Object found, Object stated) {
    if (!found.equals(stated)) {
      throw new SettingMismatchException(
          path
              + " was created with "
              + setting
              + " "
              + found
              + ", but "
              + stated
              + " was asked for. Leave the setting out to adopt the file's, or remove the file.");
    }
  }
}
