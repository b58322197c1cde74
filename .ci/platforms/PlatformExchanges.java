import java.nio.file.Path;
import java.util.List;

/** Has the JVMs of two platforms share every kind of file, and has each survive the other. */
public final class PlatformExchanges extends Exchanges {
  private static final int CALLS = 2_000;

  /** Its JVMs must report this {@code os.name} and {@code os.arch}, as a pattern. */
  private record Platform(String name, String reported, String java) {
    boolean isWindows() {
      return reported.startsWith("Windows");
    }

    Jvm start(Path folder) throws Exception {
      String classPath = String.join(isWindows() ? ";" : ":", "ringpipe.jar", "classes");
      Jvm jvm = new Jvm(name, List.of(java), classPath, "CurrentParty", folder);
      try {
        jvm.begin("platform");
        jvm.expect(reported);
        return jvm;
      } catch (AssertionError e) {
        jvm.close();
        throw e;
      }
    }
  }

  private PlatformExchanges(Jvm creator, Jvm joiner, boolean wakesSleepers) {
    super(creator, joiner, wakesSleepers);
  }

  /**
   * Takes a folder that holds ringpipe.jar and classes. Then for each of two platforms it takes a
   * name, what its JVM reports, and the program that starts that JVM.
   */
  public static void main(String[] args) throws Exception {
    Path folder = Path.of(args[0]);
    Platform first = new Platform(args[1], args[2], args[3]);
    Platform second = new Platform(args[4], args[5], args[6]);
    for (List<Platform> pair : List.of(List.of(first, second), List.of(second, first))) {
      try (Jvm creator = pair.get(0).start(folder);
          Jvm joiner = pair.get(1).start(folder)) {
        new PlatformExchanges(creator, joiner, !first.isWindows()).runAll();
      }
    }
  }

  @Override
  void runAll() throws Exception {
    super.runAll();
    check("ring-leased", this::stream);
    check("service", this::calls);
    check("journal", this::journal);
    killJoiner();
  }

  private void calls() throws Exception {
    creator.begin("serve " + CALLS);
    joiner.order("call " + CALLS);
    creator.expect("ok");
    checkWakeUp(() -> creator.begin("serve 1"), "call 1", "ok", () -> {});
  }

  /** Its files are small, so the stream runs through dozens of them. */
  private void journal() throws Exception {
    creator.begin("receive " + COUNT);
    joiner.order("send " + COUNT);
    creator.expect("lost 0");
    joiner.order("sync");
    creator.begin("verify");
    creator.expect("" + COUNT);
    wakeReceiver();
  }

  private void killJoiner() throws Exception {
    System.out.print("SIGKILL of " + joiner + ", survived by " + creator + ": ");
    creator.order("offer-work death-of-" + joiner);
    joiner.order("hold-everything death-of-" + joiner);
    creator.order("find-held");
    joiner.close();
    creator.order("take-over");
    System.out.println("ok");
  }
}
