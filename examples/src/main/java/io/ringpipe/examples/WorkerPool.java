package io.ringpipe.examples;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.Claim;
import io.ringpipe.MessageHandler;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.ring.RingProducer;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Workers that share the jobs of one ring. The job of a worker that is killed goes to another. */
@Command(name = "pool", description = "Shares jobs among workers that may be killed.")
final class WorkerPool {
  private static final int NUMBER_OFFSET = 0;
  private static final int MILLIS_OFFSET = 4;
  private static final int JOB_LENGTH = 8;
  private static final int MAX_ATTEMPTS = 2;

  @Command(description = "Submits one job for each duration.")
  void submit(
      @Parameters(arity = "1..*", paramLabel = "MILLIS", description = "How long a job takes.")
          int[] durations)
      throws InterruptedException {
    try (RingProducer jobs = Ring.named("jobs").producer()) {
      for (int i = 0; i < durations.length; i++) {
        try (Claim claim = jobs.claim(JOB_LENGTH)) {
          claim.buffer().putInt(NUMBER_OFFSET, i + 1);
          claim.buffer().putInt(MILLIS_OFFSET, durations[i]);
          claim.commit();
        }
      }
    }
  }

  @Command(description = "Does jobs until it is stopped.")
  void work() throws InterruptedException {
    try (RingConsumer jobs = Ring.named("jobs").consumer()) {
      // The work is done inside the handler, so the job stays in the ring until it is finished.
      MessageHandler worker =
          (buffer, offset, length) -> {
            int job = buffer.getInt(offset + NUMBER_OFFSET);
            if (jobs.attempts() > MAX_ATTEMPTS) {
              System.out.println("job " + job + " dropped");
            } else {
              System.out.println("job " + job + " started, attempt " + jobs.attempts());
              pretendToWork(buffer.getInt(offset + MILLIS_OFFSET));
              System.out.println("job " + job + " done");
            }
          };
      while (true) {
        jobs.receive(worker, 1);
      }
    }
  }

  private static void pretendToWork(int millis) {
    long end = System.nanoTime() + MILLISECONDS.toNanos(millis);
    for (long left; (left = end - System.nanoTime()) > 0; ) {
      LockSupport.parkNanos(left);
    }
  }
}
