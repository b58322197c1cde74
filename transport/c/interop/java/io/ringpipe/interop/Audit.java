package io.ringpipe.interop;

import java.util.List;
import java.util.stream.IntStream;

/** Checks what all the parties of a finished exchange recorded against what the kind promises. */
interface Audit {
  /**
   * What one process did.
   *
   * @param sent for a sender, the number of the last message whose send returned
   */
  record History(long sent, List<Log.Entry> entries, boolean killed) {
    /** A sender that was killed may have sent one more message than it knew. */
    long mostSent() {
      return killed ? sent + 1 : sent;
    }
  }

  /** Both lists are in the order in which the processes started. */
  void check(List<History> senders, List<History> receivers);

  /** Tells whether every receiver gets the messages, as opposed to one of them. */
  boolean fansOut();

  static void require(boolean condition, String finding, long id) {
    if (!condition) {
      throw new AssertionError(
          "Message %d of sender %d %s"
              .formatted(Messages.numberOf(id), Messages.senderOf(id), finding));
    }
  }

  static void requireSent(List<History> senders, long id) {
    int sender = Messages.senderOf(id);
    int number = Messages.numberOf(id);
    require(
        sender >= 1
            && sender <= senders.size()
            && number >= 1
            && number <= senders.get(sender - 1).mostSent(),
        "was never sent",
        id);
  }

  /** Returns a count of 0 for each message, indexed by its sender and then its number. */
  static int[][] counts(List<History> senders) {
    return IntStream.rangeClosed(0, senders.size())
        .mapToObj(sender -> new int[sender == 0 ? 0 : (int) senders.get(sender - 1).sent() + 2])
        .toArray(int[][]::new);
  }
}
