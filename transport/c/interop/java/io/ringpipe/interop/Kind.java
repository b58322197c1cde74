package io.ringpipe.interop;

import java.util.Locale;

/** What an exchange runs over. A service's clients are its senders. */
enum Kind {
  PIPE(1, 1),
  RING_PER_SLOT(2, 2),
  RING_IN_ORDER(2, 2),
  RING_SINGLE_PRODUCER(1, 2),
  BROADCAST_LOSSLESS(1, 2),
  BROADCAST_LOSSY(1, 2),
  BOARD(1, 2),
  SERVICE(2, 2),
  JOURNAL(1, 2);

  /** How many of each the soak runs at once. */
  final int senders;

  final int receivers;

  Kind(int senders, int receivers) {
    this.senders = senders;
    this.receivers = receivers;
  }

  boolean hasSenderIn(Language language) {
    return this != JOURNAL || language.isJava();
  }

  Audit newAudit() {
    return switch (this) {
      case PIPE -> new QueueAudit(true);
      case RING_PER_SLOT, RING_IN_ORDER, RING_SINGLE_PRODUCER -> new QueueAudit(false);
      case BROADCAST_LOSSLESS, JOURNAL -> new StreamAudit(false);
      case BROADCAST_LOSSY -> new StreamAudit(true);
      case BOARD -> new BoardAudit();
      case SERVICE -> new ServiceAudit();
    };
  }

  /** Returns the name on a party's command line. */
  String argument() {
    return name().toLowerCase(Locale.ROOT);
  }
}
