package hello;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;

/** Appends its argument to a journal, or prints the message after the one it printed last. */
public final class History {
  public static void main(String[] args) throws InterruptedException {
    Journal journal = Journal.named("history");
    if (args.length > 0) {
      try (Appender out = journal.appender()) {
        out.send(args[0].getBytes(UTF_8));
      }
    } else {
      try (JournalReader in = journal.reader("printer")) {
        String message = new String(in.receive(), UTF_8);
        System.out.println(in.sequence() + " " + message);
      }
    }
  }
}
