import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeReader.StreamState;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.ring.RingProducer;
import io.ringpipe.service.Client;
import io.ringpipe.service.ServerLostException;
import io.ringpipe.service.Service;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedMutex;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.locks.LockSupport;

/**
 * One side of a kill. The victim holds a mutex, a pipe's stream, a leased job, a call and a claim
 * in a journal. The survivor must get none of them while the victim lives, and must learn of its
 * death in each.
 */
final class Death {
  private static final byte[] WORK = Party.message(100);

  /** Long enough for many looks at the victim's locks. */
  private static final long WATCH_MILLIS = 500;

  private final SharedMutex mutex;
  private final Pipe pipe;
  private final Ring jobs;
  private final Service service;
  private final Journal journal;

  /** Keeps the victim's ends reachable. */
  private final List<Object> held = new ArrayList<>();

  private RobustLock lock;
  private PipeReader reader;
  private RingConsumer worker;
  private JournalReader history;
  private Client client;
  private CompletableFuture<byte[]> call;

  Death(String prefix) {
    mutex = SharedMutex.at(Path.of(prefix + "-mutex"));
    pipe = Pipe.at(Path.of(prefix + "-pipe"));
    jobs = Ring.at(Path.of(prefix + "-jobs")).mode(Ring.Mode.LEASED);
    service = Service.at(Path.of(prefix + "-service"));
    journal = Journal.at(Path.of(prefix + "-journal"));
  }

  /** The survivor's first step. */
  void offerWork() throws InterruptedException {
    try (RingProducer producer = jobs.producer()) {
      producer.send(WORK);
    }
    client = service.client();
    call = client.callAsync(WORK, 10 * CurrentParty.PATIENCE_SECONDS, SECONDS);
  }

  /** The victim's only step. */
  void holdEverything() throws InterruptedException {
    lock = mutex.open();
    lock.lock();
    var writer = pipe.sender();
    writer.send(WORK);
    var server = service.server();
    server.receive((buffer, offset, length, reply) -> held.add(reply), 1);
    Appender appender = journal.appender();
    held.addAll(List.of(writer, server, appender, appender.claim(1)));
    CountDownLatch working = new CountDownLatch(1);
    new Thread(() -> workForever(working)).start();
    working.await();
  }

  private void workForever(CountDownLatch working) {
    try (RingConsumer consumer = jobs.consumer()) {
      consumer.receive(
          (buffer, offset, length) -> {
            working.countDown();
            while (true) {
              LockSupport.park();
            }
          },
          1);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  void findHeld() throws InterruptedException {
    lock = mutex.open();
    reader = pipe.reader();
    worker = jobs.consumer();
    Party.require(Arrays.equals(WORK, reader.receive()), "the victim's message");
    Party.require(reader.streamState() == StreamState.OPEN, "an open stream");
    Party.require(!lock.tryLock(WATCH_MILLIS, MILLISECONDS), "a mutex that is held");
    int taken = worker.receive((buffer, offset, length) -> {}, 1, WATCH_MILLIS, MILLISECONDS);
    Party.require(taken == 0, "a job that is held");
    Party.require(!call.isDone(), "a call that is running");
    try (Appender appender = journal.appender()) {
      appender.send(WORK);
    }
    history = journal.reader("survivor");
    int read = history.receive((buffer, offset, length) -> {}, 1, WATCH_MILLIS, MILLISECONDS);
    Party.require(read == 0, "a reader that waits at the open claim");
  }

  void takeOver() throws Exception {
    lock.lock();
    Party.require(lock.ownerDied(), "word of the owner's death");
    lock.unlock();
    Party.require(reader.streamState() == StreamState.BROKEN, "a broken stream");
    Party.require(Arrays.equals(WORK, worker.receive()) && worker.redelivered(), "the job again");
    Party.require(Arrays.equals(WORK, history.receive()), "the message after the dead claim");
    Party.require(history.sequence() == 1, "no gap in the sequence numbers");
    Throwable failure = null;
    try {
      call.get();
    } catch (ExecutionException e) {
      failure = e.getCause();
    }
    Party.require(failure instanceof ServerLostException, "a lost server, and not " + failure);
    for (AutoCloseable end : List.of(lock, reader, worker, history, client)) {
      end.close();
    }
  }
}
