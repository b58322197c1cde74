package io.ringpipe.testing;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** A call on a thread of its own. */
public final class Background<T> {
  private final FutureTask<T> task;
  private final Thread thread;

  private Background(Callable<T> call) {
    task = new FutureTask<>(call);
    thread = new Thread(task);
    thread.setDaemon(true);
  }

  public static <T> Background<T> start(Callable<T> call) {
    Background<T> background = new Background<>(call);
    background.thread.start();
    return background;
  }

  /** Waits until the call sleeps on a futex or parks. */
  public Background<T> awaitAsleep() {
    Await.until(
        "the call sleeps",
        () ->
            task.isDone()
                || Arrays.stream(thread.getStackTrace())
                    .anyMatch(
                        frame ->
                            (frame.getClassName().contains(".os.Futex")
                                    && frame.getMethodName().equals("await"))
                                || frame.getMethodName().equals("parkNanos")));
    assertFalse(task.isDone(), "The call returned instead of blocking");
    return this;
  }

  public Thread thread() {
    return thread;
  }

  public boolean isDone() {
    return task.isDone();
  }

  public T result() throws Exception {
    return task.get(Await.DEADLINE_SECONDS, SECONDS);
  }

  public Throwable failure() {
    return assertThrows(ExecutionException.class, this::result).getCause();
  }
}
