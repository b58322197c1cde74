package io.ringpipe.examples;

import io.ringpipe.ring.Codec;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingQueue;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

/** Virtual threads that block on one queue. They wait by parking, which frees their carriers. */
@Command(name = "virtual", description = "Blocks virtual threads on a queue (JDK 21 or later).")
final class VirtualThreads {
  /** Each blocked thread has a seat, and a ring has 128 by default. */
  private static final int THREADS = 100;

  @Command(description = "Puts " + THREADS + " tickets in the queue.")
  void put() throws InterruptedException {
    try (RingQueue<String> queue = Ring.named("tickets").queue(Codec.strings())) {
      for (int i = 1; i <= THREADS; i++) {
        queue.put("ticket " + i);
      }
    }
  }

  @Command(description = "Starts " + THREADS + " virtual threads, which take one ticket each.")
  int take() throws InterruptedException, ExecutionException, ReflectiveOperationException {
    if (Runtime.version().feature() < 21) {
      System.err.println("Virtual threads need JDK 21 or later, not " + Runtime.version() + ".");
      return ExitCode.SOFTWARE;
    }
    // By reflection only because the examples are compiled for Java 17.
    ExecutorService threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    try (RingQueue<String> queue = Ring.named("tickets").queue(Codec.strings())) {
      Callable<String> taker = queue::take;
      for (Future<String> ticket : threads.invokeAll(Collections.nCopies(THREADS, taker))) {
        System.out.println(ticket.get());
      }
      return ExitCode.OK;
    } finally {
      threads.shutdown();
    }
  }
}
