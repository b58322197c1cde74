package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.collections.LongArrayList;

/**
 * A journal's contract: one order for all readers, numbered with no gaps, that has every message
 * whose send returned. A reader is told exactly what it lost, and a named one goes on at its place.
 */
final class JournalAudit extends Audit {
  private static final long UNSEEN = 0;

  /** What is known of one reading end, across its holders. */
  private static final class Reader {
    /** The next message, with what was lost before it, must start within these. */
    long earliest = 1;

    long latest = 1;
    long highest;

    /** The message in hand: its number, and that less the count lost before it. */
    long number;

    long start;

    /** Where the next holder of the name may start, should this one die now. */
    long savedAtLeast = 1;

    long firstDeferred;

    /** Its place. After a start at the oldest message only the lower bound is known. */
    long place() {
      return latest == Long.MAX_VALUE ? earliest : latest;
    }
  }

  /** For each of the journal's numbers, the message that the first reader found there. */
  private final LongArrayList order = new LongArrayList();

  private final List<Reader> readers;

  /** For each sender, the messages whose send returned, and those that the first reader had. */
  private final List<BitSet> returned;

  private final List<BitSet> kept;
  private long repeats;
  private long declaredLost;

  JournalAudit(Findings findings) {
    super(Subject.JOURNAL, findings);
    readers = Stream.generate(Reader::new).limit(subject.ends).toList();
    returned = Stream.generate(BitSet::new).limit(subject.senders).toList();
    kept = Stream.generate(BitSet::new).limit(subject.senders).toList();
  }

  @Override
  long startFor(int end) {
    return subject.sends(end) ? super.startFor(end) : readers.get(end).place();
  }

  @Override
  void sendReturned(int end, long first, long last) {
    returned.get(end).set(Math.toIntExact(first), Math.toIntExact(last + 1));
  }

  @Override
  void receiverOpened(int end, long first) {
    Reader reader = readers.get(end);
    if (subject.isNamed(end)) {
      reader.earliest = reader.savedAtLeast;
      reader.latest = reader.firstDeferred != 0 ? reader.firstDeferred : reader.latest;
    } else if (first == 0) {
      // Its place was gone, so it began at the oldest message.
      reader.earliest = reader.place();
      reader.latest = Long.MAX_VALUE;
    } else {
      reader.earliest = first;
      reader.latest = first;
    }
    reader.firstDeferred = 0;
  }

  @Override
  void observe(int end, Event event, long sequence, long detail, long nanos) {
    Reader reader = readers.get(end);
    if (event == Event.NUMBERED) {
      reader.number = sequence;
      reader.start = sequence - detail;
    } else if (event == Event.DEFERRED && reader.firstDeferred == 0) {
      reader.firstDeferred = reader.start;
    } else if (event == Event.CONSUMING) {
      reader.firstDeferred = 0;
    }
  }

  @Override
  void onHandled(int end, long sequence, long detail, boolean flagged) {
    Reader reader = readers.get(end);
    int sender = (int) detail;
    if (!checkOffered(end, sender, sequence)) {
      return;
    }
    checkPlace(end, reader, flagged);
    if (checkOrder(end, reader.number, sender, sequence)
        && !subject.isLossy(end)
        && reader.number > reader.highest) {
      keep(end, sender, sequence);
    }
    reader.earliest = reader.number + 1;
    reader.latest = reader.number + 1;
    reader.highest = Math.max(reader.highest, reader.number);
    if (reader.firstDeferred == 0) {
      reader.savedAtLeast = reader.start;
    }
  }

  private void checkPlace(int end, Reader reader, boolean flagged) {
    long start = subject.isLossy(end) ? reader.start : reader.number;
    boolean repeat = reader.number <= reader.highest;
    declaredLost += reader.number - start;
    repeats += repeat && flagged ? 1 : 0;
    if (start > reader.latest) {
      findings.add(Fault.LOST, start - reader.latest, describe(end, reader));
    } else if (repeat && !flagged) {
      findings.add(Fault.UNFLAGGED_DUPLICATES, describe(end, reader));
    } else if (start < reader.earliest || start != reader.start) {
      findings.add(Fault.OUT_OF_ORDER, describe(end, reader));
    }
  }

  private static String describe(int end, Reader reader) {
    return "end %d handled number %d with %d declared lost, where %d to %d was due"
        .formatted(
            end, reader.number, reader.number - reader.start, reader.earliest, reader.latest);
  }

  private boolean checkOrder(int end, long number, int sender, long sequence) {
    long offeredInAll = 0;
    for (long count : offered) {
      offeredInAll += count;
    }
    if (number < 1 || number > offeredInAll) {
      findings.add(Fault.NEVER_SENT, describe(end, sender, sequence) + " as number " + number);
      return false;
    }
    while (order.size() <= number) {
      order.addLong(UNSEEN);
    }
    long message = sequence * subject.senders + sender;
    long before = order.setLong((int) number, message);
    if (before != UNSEEN && before != message) {
      findings.add(
          Fault.OUT_OF_ORDER,
          describe(end, sender, sequence) + " as number " + number + ", which another has");
    }
    return true;
  }

  private void keep(int end, int sender, long sequence) {
    BitSet had = kept.get(sender);
    int index = Math.toIntExact(sequence);
    if (had.get(index)) {
      findings.add(Fault.UNFLAGGED_DUPLICATES, describe(end, sender, sequence) + " at two numbers");
    } else if (index < had.length()) {
      findings.add(Fault.OUT_OF_ORDER, describe(end, sender, sequence) + " after a later one");
    }
    had.set(index);
  }

  private BitSet missing(int sender) {
    BitSet missing = (BitSet) returned.get(sender).clone();
    missing.andNot(kept.get(sender));
    return missing;
  }

  /** The readers that have not come to the last message that any has seen. */
  private IntStream laggards() {
    return IntStream.range(subject.senders, subject.ends).filter(end -> lag(end) > 0);
  }

  private long lag(int end) {
    return order.size() - readers.get(end).place();
  }

  @Override
  boolean isBalanced() {
    return laggards().findAny().isEmpty()
        && IntStream.range(0, subject.senders).allMatch(sender -> missing(sender).isEmpty());
  }

  @Override
  void finish() {
    for (int sender = 0; sender < subject.senders; sender++) {
      BitSet lost = missing(sender);
      if (!lost.isEmpty()) {
        findings.add(
            Fault.LOST,
            lost.cardinality(),
            "the named reader never got message " + lost.nextSetBit(0) + " of sender " + sender);
      }
    }
    laggards().forEach(end -> findings.add(Fault.LOST, lag(end), "end " + end + " stopped short"));
  }

  @Override
  String remarks() {
    return repeats + " handled again and flagged, " + declaredLost + " declared lost to retention";
  }
}
