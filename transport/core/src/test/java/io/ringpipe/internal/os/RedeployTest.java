package io.ringpipe.internal.os;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Sender;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** An application server loads Ringpipe with each deployment, and must be able to let it go. */
@Timeout(180)
class RedeployTest {
  private static final int DEPLOYMENTS = 3;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Closes all that it opens. */
  public static final class Application implements Runnable {
    @Override
    public void run() {
      try (Sender sender = Pipe.named("application").writer()) {
        sender.trySend(new byte[1]);
      }
    }
  }

  /** Takes the applications' class path. Prints how many of their loaders stay. */
  static final class Server {
    public static void main(String[] args) throws Exception {
      List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
      for (int i = 0; i < DEPLOYMENTS; i++) {
        loaders.add(deploy(args));
      }
      // JNA's idle cleaner thread ends after 30 s.
      long deadline = System.nanoTime() + SECONDS.toNanos(45);
      int allowed = Integer.getInteger("allowed");
      while (loaders.size() > allowed && System.nanoTime() - deadline < 0) {
        System.gc();
        Thread.sleep(100);
        loaders.removeIf(loader -> loader.refersTo(null));
      }
      System.out.println(loaders.size());
    }

    private static WeakReference<ClassLoader> deploy(String[] classPath) throws Exception {
      URL[] urls = new URL[classPath.length];
      for (int i = 0; i < urls.length; i++) {
        urls[i] = Path.of(classPath[i]).toUri().toURL();
      }
      try (URLClassLoader loader = new RingpipeFirst(urls)) {
        Class<?> type = loader.loadClass("io.ringpipe.internal.os.RedeployTest$Application");
        Runnable application = (Runnable) type.getConstructor().newInstance();
        Thread.currentThread().setContextClassLoader(loader);
        application.run();
        Thread.currentThread().setContextClassLoader(null);
        return new WeakReference<>(loader);
      }
    }
  }

  /** Has its own copy of Ringpipe, and of JNA unless the server shares that. */
  private static final class RingpipeFirst extends URLClassLoader {
    RingpipeFirst(URL[] urls) {
      super(urls);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.startsWith("io.ringpipe.")
          && (Boolean.getBoolean("shared.jna") || !name.startsWith("com.sun.jna."))) {
        return super.loadClass(name, resolve);
      }
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : findClass(name);
    }
  }

  private void assertLoadersLeft(int allowed, String backend, boolean sharedJna) throws Exception {
    List<String> flags =
        List.of(
            "-D" + Os.BACKEND_PROPERTY + "=" + backend,
            "-Dshared.jna=" + sharedJna,
            "-Dallowed=" + allowed);
    Child server =
        sandbox.start(
            sandbox.java(flags, Server.class, Sandbox.classPath().toArray(String[]::new)));
    int left = Integer.parseInt(server.readLine());
    assertTrue(left <= allowed, left + " of " + DEPLOYMENTS + " class loaders are left");
  }

  static List<String> backends() {
    boolean hasForeign = Runtime.version().feature() >= 22;
    return hasForeign ? List.of("foreign", "jna", "portable") : List.of("jna", "portable");
  }

  @ParameterizedTest
  @MethodSource("backends")
  void undeployedApplicationsAreCollected(String backend) throws Exception {
    // For a while, JNA's thread remembers the application that started it.
    assertLoadersLeft(backend.equals("jna") ? 1 : 0, backend, true);
  }

  @Test
  @Tag("long")
  void soAreThoseThatBringTheirOwnJna() throws Exception {
    assertLoadersLeft(1, "jna", false);
  }
}
