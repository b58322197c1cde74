package io.ringpipe.heap;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Lincheck's model checker runs the queues under chosen interleavings, and fails unless a plain
 * queue could have given the same results. A scenario is written as its threads' calls, separated
 * by bars: {@code +} offers a new number, {@code -} polls and {@code ?} asks for the size.
 */
public class LinearizabilityTest {
  private static final int CAPACITY = 2;
  private static final String MANY_TO_MANY = "io.ringpipe.heap.Variant#withManyProducers";

  // Lincheck makes its subjects through constructors without arguments.
  private static Variant variant;

  /** The queue under test. */
  public static class Subject {
    private final HeapQueue<Integer> queue = variant.create(CAPACITY);

    @Operation
    public boolean offer(int item) {
      return queue.offer(item);
    }

    @Operation
    public Integer poll() {
      return queue.poll();
    }

    public int size() {
      return ((ThreeIndexRing<Integer>) queue).size();
    }
  }

  /** What it must be indistinguishable from. */
  public static class Model {
    private final Queue<Integer> queue = new ArrayDeque<>();

    public boolean offer(int item) {
      return (!variant.bounded || queue.size() < CAPACITY) && queue.add(item);
    }

    public Integer poll() {
      return queue.poll();
    }

    public int size() {
      return queue.size();
    }
  }

  @ParameterizedTest
  @MethodSource(MANY_TO_MANY)
  void producersAndConsumersRace(Variant chosen) throws Exception {
    check(chosen, scenarios(60, "", "++-|+--"));
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "POOLED_LINKED", "MICHAEL_SCOTT"})
  void aStalledThreadIsLapped(Variant chosen) throws Exception {
    check(chosen, scenarios(100, "", "+|+-+-+-", "+|++-"));
    check(chosen, scenarios(100, "+", "-|-+-+-+"));
  }

  /** The stalled offer wakes to the same node on top of the free list, with another below it. */
  @Test
  void tagsProtectTheFreeList() throws Exception {
    check(Variant.POOLED_LINKED, scenarios(200, "", "+|+-++-"));
  }

  /** The stalled offer wakes to its last node freed and taken again, but not yet linked. */
  @Tag("long") // It takes two stalls, and so thousands of interleavings.
  @Test
  void tagsProtectTheLinks() throws Exception {
    check(Variant.POOLED_LINKED, scenarios(5_000, "", "+-|+-+"));
  }

  @Test
  void theRingIsNeverFullAndEmptyAtOnce() throws Exception {
    check(Variant.RING, scenarios(100, "+", "+|+--"));
  }

  @Test
  void theRingsSizeIsOneThatItReallyHad() throws Exception {
    check(Variant.RING, scenarios(100, "+", "?|-+-+"));
  }

  @Test
  void consumersRaceBehindASingleProducer() throws Exception {
    check(Variant.SINGLE_PRODUCER_RING, scenarios(100, "+", "++-+|--"));
  }

  @Tag("long")
  @ParameterizedTest
  @MethodSource(MANY_TO_MANY)
  void randomScenariosOnThreeThreads(Variant chosen) {
    check(
        chosen,
        new ModelCheckingOptions()
            .threads(3)
            .actorsPerThread(3)
            .actorsBefore(2)
            .iterations(10)
            .invocationsPerIteration(500));
  }

  private static void check(Variant chosen, ModelCheckingOptions options) {
    variant = chosen;
    options.sequentialSpecification(Model.class).check(Subject.class);
  }

  /** Each scenario starts after the calls in {@code before}, and ends by draining and refilling. */
  private static ModelCheckingOptions scenarios(int interleavings, String before, String... races)
      throws Exception {
    ModelCheckingOptions options =
        new ModelCheckingOptions().iterations(0).invocationsPerIteration(interleavings);
    for (String race : races) {
      List<List<Actor>> threads = new ArrayList<>();
      for (String calls : race.split("\\|", -1)) {
        threads.add(actors(calls, 10 * (threads.size() + 1)));
      }
      options.addCustomScenario(
          new ExecutionScenario(actors(before, 0), threads, actors("---+++--", 90), null));
    }
    return options;
  }

  private static List<Actor> actors(String calls, int firstItem) throws Exception {
    List<Actor> actors = new ArrayList<>();
    for (int i = 0; i < calls.length(); i++) {
      actors.add(
          switch (calls.charAt(i)) {
            case '+' ->
                new Actor(
                    Subject.class.getMethod("offer", int.class), Arrays.asList(firstItem + i));
            case '-' -> new Actor(Subject.class.getMethod("poll"), List.of());
            case '?' -> new Actor(Subject.class.getMethod("size"), List.of());
            default -> throw new IllegalArgumentException(calls);
          });
    }
    return actors;
  }
}
