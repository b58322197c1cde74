package io.ringpipe.internal.os;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Function;
import com.sun.jna.Memory;
import io.ringpipe.RingpipeException;
import io.ringpipe.Sender;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.agrona.MutableDirectBuffer;

/**
 * A child JVM that puts limits on itself, opens and closes rings, and answers each line with one.
 */
final class Confined {
  private static final int PR_SET_SECCOMP = 22;
  private static final int PR_SET_NO_NEW_PRIVS = 38;
  private static final long SECCOMP_MODE_FILTER = 2;
  private static final int MCL_FUTURE = 2;
  private static final int RLIMIT_DATA = 2;
  private static final int RLIMIT_AS = 9;

  private final List<MutableDirectBuffer> kept = new ArrayList<>();

  public static void main(String[] args) throws Exception {
    Confined confined = new Confined();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      try {
        confined.obey(line.split(" ", -1));
        System.out.println("ok");
      } catch (RingpipeException e) {
        System.out.println(e.getClass().getSimpleName() + ": " + e.getMessage());
      }
    }
  }

  private void obey(String[] words) throws Exception {
    switch (words[0]) {
      // churn NAME TIMES
      case "churn" -> {
        for (int i = 0; i < Integer.parseInt(words[2]); i++) {
          Ring.named(words[1]).producer().close();
        }
      }
      // create NAME MEBIBYTES
      case "create" -> Ring.named(words[1]).capacity(Long.parseLong(words[2]) << 20).create();
      // keep NAME: closes a sender, and holds on to the buffer of its claim.
      case "keep" -> {
        try (Sender sender = Ring.named(words[1]).producer()) {
          MutableDirectBuffer claimed = sender.claim(Long.BYTES).buffer();
          claimed.putLong(0, -1);
          kept.add(claimed);
        }
      }
      case "reopen-while-shared" -> reopenWhileShared(Pipe.named("pipe"));
      case "touch" -> touchKeptBuffers();
      // deny CALL ERRNO [LENGTH]: with a length, only if the fourth argument is greater.
      case "deny" ->
          deny(
              Syscall.valueOf(words[1]),
              Integer.parseInt(words[2]),
              words.length > 3 ? Integer.parseInt(words[3]) + 1 : 0);
      case "mlockall" -> call("mlockall", MCL_FUTURE);
      // limit-data|limit-space MEBIBYTES: allows that much more than is in use.
      case "limit-data" -> limit(RLIMIT_DATA, "VmData:", Long.parseLong(words[1]));
      case "limit-space" -> limit(RLIMIT_AS, "VmSize:", Long.parseLong(words[1]));
      default -> throw new IllegalArgumentException(words[0]);
    }
  }

  /**
   * A duplicate descriptor shares the file's locks, as a child process does until it calls exec.
   */
  private static void reopenWhileShared(Pipe pipe) throws IOException {
    try (Sender first = pipe.writer();
        Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      Path file = first.path().toRealPath();
      int copies = 0;
      for (Path descriptor : descriptors.toList()) {
        if (descriptor.toFile().getCanonicalFile().equals(file.toFile())) {
          Object[] number = {Integer.parseInt(descriptor.getFileName().toString())};
          copies += Function.getFunction("c", "dup").invokeInt(number) >= 0 ? 1 : 0;
        }
      }
      if (copies == 0) {
        throw new AssertionError("No descriptor of " + file + " was duplicated");
      }
    }
    pipe.writer().close();
  }

  private void touchKeptBuffers() {
    for (MutableDirectBuffer buffer : kept) {
      if (buffer.getLong(0) != 0) {
        throw new AssertionError("A closed buffer shows the file, or another buffer's store");
      }
      buffer.putLong(0, 1);
    }
  }

  private static void limit(int resource, String figure, long spareMebibytes) throws IOException {
    long bytes = 1024 * kibibytes(ProcessHandle.current().pid(), figure) + (spareMebibytes << 20);
    call("setrlimit", resource, new long[] {bytes, bytes});
  }

  /** Reads a figure from a process's status. */
  static long kibibytes(long pid, String figure) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + pid + "/status")).stream()
        .filter(line -> line.startsWith(figure))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .findAny()
        .orElseThrow();
  }

  /** Installs a seccomp filter on this thread. */
  private static void deny(Syscall call, int errno, int leastFourthArgument) {
    int load = 0x20;
    int jumpIfEqual = 0x15;
    int jumpIfAtLeast = 0x35;
    int answer = 0x06;
    long[] program = {
      instruction(load, 0, 0),
      instruction(jumpIfEqual, 3, call.number),
      instruction(load, 0, 16 + 3 * Long.BYTES),
      instruction(jumpIfAtLeast, 1, leastFourthArgument),
      instruction(answer, 0, 0x0005_0000 | errno),
      instruction(answer, 0, 0x7fff_0000),
    };
    try (Memory code = new Memory((long) program.length * Long.BYTES)) {
      code.write(0, program, 0, program.length);
      call("prctl", PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L);
      call(
          "prctl",
          PR_SET_SECCOMP,
          SECCOMP_MODE_FILTER,
          new long[] {program.length, Memory.nativeValue(code)});
    }
  }

  private static long instruction(int operation, long skipIfFalse, long operand) {
    return operation | skipIfFalse << 24 | operand << 32;
  }

  private static void call(String function, Object... arguments) {
    if (Function.getFunction("c", function).invokeInt(arguments) != 0) {
      throw new IllegalStateException(function + " failed");
    }
  }
}
