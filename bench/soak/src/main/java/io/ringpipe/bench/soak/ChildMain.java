package io.ringpipe.bench.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Client;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.Objects;
import org.agrona.IoUtil;

/** The program of a JVM that is there to be killed. It obeys its stdin, and ends with it. */
final class ChildMain {
  static final String READY = "ready";
  static final String WORK = "work";
  static final String USAGE = "usage";
  static final String LEAVE = "leave";

  private ChildMain() {}

  /** Takes a path for a scratch channel, and the subject to warm up with. */
  public static void main(String[] args) throws IOException, InterruptedException {
    warmUp(Subject.valueOf(args[1]), Path.of(args[0]));
    System.out.println(READY);
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    Workload workload = null;
    for (String order; (order = orders.readLine()) != null; ) {
      String[] words = order.split("\t", -1);
      switch (words[0]) {
        case WORK -> workload = begin(words);
        case USAGE -> System.out.println(usage());
        case LEAVE -> Objects.requireNonNull(workload).stop();
        default -> throw new IllegalArgumentException("Unknown order: " + order);
      }
    }
    Runtime.getRuntime().halt(0);
  }

  /** Loads the classes ahead of time, so that a recovery's time is not that of a JVM's start. */
  private static void warmUp(Subject subject, Path path) throws IOException, InterruptedException {
    if (subject == Subject.SERVICE) {
      Service service = Subject.service(path, "");
      try (Server server = service.server();
          Client client = service.client()) {
        client.trySend(new byte[1]);
        server.receive((buffer, offset, length, reply) -> reply.send(buffer, offset, length), 1);
      }
    } else {
      Channel<?> channel = subject.channel(path, "");
      try (Receiver receiver = channel.receiver();
          Sender sender = channel.sender()) {
        sender.send(new byte[1]);
        receiver.receive();
      }
    }
    IoUtil.delete(path.toFile(), false);
  }

  /** Measures twice, since the first measurement takes memory for its own classes. */
  private static String usage() throws IOException {
    ResourceUsage.ofThisJvm();
    return ResourceUsage.ofThisJvm().line();
  }

  private static Workload begin(String[] order) throws IOException {
    Subject subject = Subject.valueOf(order[1]);
    Path path = Path.of(order[2]);
    String group = order[3];
    Ledger ledger = new Ledger(Path.of(order[4]), subject.ends);
    int end = Integer.parseInt(order[5]);
    long seed = Long.parseLong(order[6]);
    Workload workload =
        switch (subject) {
          case SERVICE -> new ServiceWorkload(Subject.service(path, group), ledger, end, seed);
          case STREAM -> new StreamWorkload((Pipe) subject.channel(path, group), ledger, end, seed);
          case QUEUE_VIEW ->
              new QueueViewWorkload((Ring) subject.channel(path, group), ledger, end, seed);
          default -> new MessageWorkload(subject, subject.channel(path, group), ledger, end, seed);
        };
    Workload.startThread(
        () -> {
          workload.run(Long.parseLong(order[7]));
          System.out.println(READY);
        });
    return workload;
  }
}
