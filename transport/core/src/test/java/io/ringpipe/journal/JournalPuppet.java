package io.ringpipe.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Claim;
import io.ringpipe.NoSpaceException;
import io.ringpipe.select.WaitSet;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** A child JVM that does to one journal what its stdin says. */
final class JournalPuppet {
  private final Journal journal;
  private Appender appender;
  private Claim claim;

  private JournalPuppet(Journal journal) {
    this.journal = journal;
  }

  public static void main(String[] args) throws Exception {
    JournalPuppet puppet = new JournalPuppet(Entries.small(Path.of(args[0])));
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      String[] words = line.split(" ", -1);
      System.out.println(puppet.obey(words[0], words.length > 1 ? Long.parseLong(words[1]) : 0));
    }
  }

  private String obey(String verb, long value) throws Exception {
    switch (verb) {
      case "appender" -> appender = journal.appender();
      case "claim" -> {
        byte[] message = Entries.message(value);
        claim = appender.claim(message.length);
        claim.buffer().putBytes(0, message);
      }
      case "commit" -> claim.commit();
      case "flood" -> flood(value);
      case "follow" -> follow(journal.reader("risk"), value);
      case "watch" -> follow(journal.reader(), Long.MIN_VALUE);
      case "select" -> select(journal.reader());
      case "fill" -> {
        return fill(value);
      }
      case "replay" -> {
        List<Long> values = Entries.values(Entries.replay(journal));
        return values.equals(Entries.range(1, value)) ? "ok" : values.toString();
      }
      case "writable" -> {
        return String.valueOf(Files.isWritable(journal.path().resolve("control")));
      }
      default -> throw new IllegalArgumentException(verb);
    }
    return "ok";
  }

  /** Sends values from this one on for ever, and prints each once its send has returned. */
  private void flood(long first) throws InterruptedException {
    for (long value = first; ; value++) {
      byte[] message = Entries.message(value);
      try (Claim open = appender.claim(message.length)) {
        open.buffer().putBytes(0, message);
        // Most of the time goes by here, so that most kills leave a claim.
        LockSupport.parkNanos(200_000);
        open.commit();
      }
      System.out.println(value);
    }
  }

  /** Prints each message from its handler, until it has consumed this value. */
  private static void follow(JournalReader reader, long lastValue) throws InterruptedException {
    System.out.println("ok");
    long[] value = {0};
    while (value[0] != lastValue) {
      reader.receive(
          (buffer, offset, length) ->
              value[0] = print(Entries.entry(reader, buffer, offset, length)),
          10);
    }
  }

  private static void select(JournalReader reader) throws InterruptedException {
    try (WaitSet set = WaitSet.create()) {
      set.add(
          reader, (buffer, offset, length) -> print(Entries.entry(reader, buffer, offset, length)));
      System.out.println("ok");
      while (true) {
        set.receive(10);
      }
    }
  }

  private static long print(Entry entry) {
    System.out.println(
        entry.sequence()
            + " "
            + entry.value()
            + " "
            + entry.time()
            + " "
            + entry.lostBefore()
            + " "
            + entry.redelivered());
    return entry.value();
  }

  static Entry parse(String line) {
    String[] words = line.split(" ", -1);
    return new Entry(
        Long.parseLong(words[0]),
        Long.parseLong(words[1]),
        Long.parseLong(words[2]),
        Long.parseLong(words[3]),
        Boolean.parseBoolean(words[4]));
  }

  /** Sends values from this one on, and returns the first that found the disk full. */
  private String fill(long first) throws InterruptedException {
    for (long value = first; ; value++) {
      try {
        appender.send(Entries.message(value));
      } catch (NoSpaceException full) {
        return String.valueOf(value);
      }
    }
  }
}
