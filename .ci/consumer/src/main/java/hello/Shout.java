package hello;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.journal.Processor;
import java.util.Locale;

/** Processes the next message of {@link History}'s journal, and prints what that appended. */
public final class Shout {
  public static void main(String[] args) throws InterruptedException {
    Journal shouts = Journal.named("shouts");
    try (Processor processor = shouts.processor("shouter", Journal.named("history"));
        JournalReader in = shouts.reader("printer")) {
      processor.receive(
          (buffer, offset, length, out) -> {
            String word = buffer.getStringWithoutLengthUtf8(offset, length);
            out.send((word.toUpperCase(Locale.ROOT) + "!").getBytes(UTF_8));
          },
          1);
      System.out.println(new String(in.receive(), UTF_8));
    }
  }
}
