package io.ringpipe.bench.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** The program of a JVM that is there to be killed. It obeys its stdin, and ends with it. */
final class HandMain {
  static final String READY = "ready";
  static final String WORK = "work";
  static final String VITALS = "vitals";
  static final String LEAVE = "leave";

  private HandMain() {}

  /** Takes a path to rehearse at, and the subject to rehearse. */
  public static void main(String[] args) throws IOException, InterruptedException {
    rehearse(Subject.valueOf(args[1]), Path.of(args[0]));
    System.out.println(READY);
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    Shift shift = null;
    for (String order; (order = orders.readLine()) != null; ) {
      String[] words = order.split("\t", -1);
      switch (words[0]) {
        case WORK -> shift = begin(words);
        case VITALS -> System.out.println(vitals());
        case LEAVE -> Objects.requireNonNull(shift).end();
        default -> throw new IllegalArgumentException("Unknown order: " + order);
      }
    }
    Runtime.getRuntime().halt(0);
  }

  /** Loads the classes ahead of time, so that a recovery's time is not that of a JVM's start. */
  private static void rehearse(Subject subject, Path path)
      throws IOException, InterruptedException {
    Channel<?> channel = subject.at(path);
    try (Receiver receiver = channel.receiver();
        Sender sender = channel.sender()) {
      sender.send(new byte[1]);
      receiver.receive();
    }
    Files.delete(path);
  }

  /** Measures twice, since the first measurement takes memory for its own classes. */
  private static String vitals() throws IOException {
    Vitals.ofThisJvm();
    return Vitals.ofThisJvm().line();
  }

  private static Shift begin(String[] order) throws IOException {
    Subject subject = Subject.valueOf(order[1]);
    Channel<?> channel = subject.at(Path.of(order[2]));
    Shift shift =
        new Shift(
            subject,
            order[3].isEmpty() ? channel : channel.group(order[3]),
            new Ledger(Path.of(order[4]), subject.posts),
            Integer.parseInt(order[5]),
            Long.parseLong(order[6]));
    Thread thread = new Thread(() -> work(shift, Long.parseLong(order[7])), "shift");
    thread.setDaemon(true);
    thread.start();
    return shift;
  }

  private static void work(Shift shift, long start) {
    try {
      shift.work(start);
      System.out.println(READY);
    } catch (InterruptedException | RuntimeException | Error e) {
      System.err.println("An end failed:");
      e.printStackTrace(System.err);
      Runtime.getRuntime().halt(1);
    }
  }
}
