package io.ringpipe.bench.classic;

import static io.ringpipe.bench.classic.Contender.ARRAY_BLOCKING;
import static io.ringpipe.bench.classic.Contender.BLOCKING;
import static io.ringpipe.bench.classic.Contender.BLOCKING_RING;
import static io.ringpipe.bench.classic.Contender.JCTOOLS_MPMC;
import static io.ringpipe.bench.classic.Contender.JCTOOLS_SPSC;
import static io.ringpipe.bench.classic.Contender.JCTOOLS_SPSC_UNBOUNDED;
import static io.ringpipe.bench.classic.Contender.LINKED;
import static io.ringpipe.bench.classic.Contender.MUTEX;
import static io.ringpipe.bench.classic.Contender.MUTEX_RING;
import static io.ringpipe.bench.classic.Contender.POOLED;
import static io.ringpipe.bench.classic.Contender.RING;
import static io.ringpipe.bench.classic.Contender.RING_COUNTED;
import static io.ringpipe.bench.classic.Contender.RING_NO_YIELD;
import static io.ringpipe.bench.classic.Contender.RING_SINGLE_PRODUCER;
import static io.ringpipe.bench.classic.Contender.SPIN_RING;
import static io.ringpipe.bench.classic.Contender.YPIPE;
import static io.ringpipe.bench.classic.Contender.YPIPE_BATCH_CONDITION;
import static io.ringpipe.bench.classic.Contender.YPIPE_BATCH_POLLING;
import static io.ringpipe.bench.classic.Contender.YPIPE_CHUNK_1;
import static io.ringpipe.bench.classic.Contender.YPIPE_CHUNK_10;
import static io.ringpipe.bench.classic.Contender.YPIPE_CHUNK_10000;
import static io.ringpipe.bench.classic.Contender.YPIPE_EACH_CONDITION;
import static io.ringpipe.bench.classic.Contender.YPIPE_EACH_POLLING;

import java.util.List;

/**
 * One classic experiment: a table with a row for each subject and a column for each count of
 * threads.
 *
 * @param reported what the original, in C++ on another machine, found
 * @param operations the items or additions of one run, over all threads
 * @param capacity of the bounded queues; 0 for the counter, which has none
 */
record Experiment(
    int number,
    String title,
    String reported,
    int operations,
    int capacity,
    List<String> threads,
    List<? extends Labelled> subjects) {

  private static final int MILLION = 1_000_000;
  private static final int CAPACITY = 16_384;

  /** Experiment 8 needs more threads than cores, wherever it runs. */
  static List<Experiment> all(int cores) {
    return List.of(
        new Experiment(
            1,
            "Two threads add to one counter",
            "the unguarded counter loses updates",
            40 * MILLION,
            0,
            List.of("2"),
            List.of(Guard.values())),
        new Experiment(
            2,
            "The ypipe's chunk size",
            "allocating per item is slow",
            2 * MILLION,
            CAPACITY,
            List.of("1:1"),
            List.of(
                YPIPE_CHUNK_1,
                YPIPE_CHUNK_10,
                YPIPE_CHUNK_10000,
                JCTOOLS_SPSC_UNBOUNDED,
                ARRAY_BLOCKING)),
        new Experiment(
            3,
            "The ypipe's flushing and wake-up",
            "batches and the condition variable do best",
            2 * MILLION,
            CAPACITY,
            List.of("1:1"),
            List.of(
                YPIPE_EACH_POLLING,
                YPIPE_EACH_CONDITION,
                YPIPE_BATCH_POLLING,
                YPIPE_BATCH_CONDITION,
                JCTOOLS_SPSC_UNBOUNDED,
                ARRAY_BLOCKING)),
        new Experiment(
            4,
            "One writer and one reader",
            "the ypipe beats the ring, the linked queue and the mutex by far",
            2 * MILLION,
            CAPACITY,
            List.of("1:1"),
            List.of(
                YPIPE,
                RING,
                RING_SINGLE_PRODUCER,
                LINKED,
                POOLED,
                MUTEX,
                MUTEX_RING,
                SPIN_RING,
                JCTOOLS_SPSC,
                ARRAY_BLOCKING)),
        new Experiment(
            5,
            "Many writers and readers",
            "the ring is best at 1:4, near 3 times the linked queue, and worse than the mutex at 7:7",
            MILLION,
            CAPACITY,
            List.of("4:1", "4:4", "1:4", "7:7"),
            List.of(MUTEX, BLOCKING, LINKED, RING, JCTOOLS_MPMC, ARRAY_BLOCKING)),
        new Experiment(
            6,
            "The ring against the blocking queue",
            "the ring wins with one producer and falls off quickly with more",
            MILLION,
            CAPACITY,
            List.of("1:1", "1:2", "1:4", "2:1", "2:2", "2:4", "3:1", "3:2", "3:4"),
            List.of(RING, BLOCKING_RING, JCTOOLS_MPMC, ARRAY_BLOCKING)),
        new Experiment(
            7,
            "The cost of the exact count",
            "2.64 s without the count and 3.42 s with it at 1:1; 3.98 s and 5.15 s at 1:2",
            10 * MILLION,
            1_000,
            List.of("1:1", "1:2"),
            List.of(RING, RING_COUNTED, JCTOOLS_MPMC, ARRAY_BLOCKING)),
        new Experiment(
            8,
            "Yielding in the ring's commit loop",
            "yielding is essential with more threads than cores",
            MILLION,
            CAPACITY,
            crowd(cores),
            List.of(RING, RING_NO_YIELD, JCTOOLS_MPMC, ARRAY_BLOCKING)));
  }

  private static List<String> crowd(int cores) {
    int producers = Math.min(Math.max(7, cores + 1), Transfer.MAX_PRODUCERS);
    return List.of(producers + ":" + Math.max(7, cores));
  }

  boolean isCounter() {
    return capacity == 0;
  }

  /** Long enough for a healthy queue to finish, and short enough to keep all eight to minutes. */
  long defaultCutOffMillis() {
    return operations >= 10 * MILLION ? 3_000 : 1_000;
  }

  Experiment scaled(double factor) {
    int scaled = (int) Math.max(100, operations * factor);
    return new Experiment(number, title, reported, scaled, capacity, threads, subjects);
  }
}
