package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The guide's programs build against the installed library, and talk to each other. */
class GuideTest {
  private static final Path GUIDE = Path.of("../../docs/guides/cpp.md");

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  @TempDir Path project;

  private static List<String> blocks(String language) throws Exception {
    return Pattern.compile("```" + language + "\n(.*?)```", Pattern.DOTALL)
        .matcher(Files.readString(GUIDE))
        .results()
        .map(block -> block.group(1))
        .toList();
  }

  @Test
  void itsPublisherReachesItsSubscribers() throws Exception {
    Tools.requireCompilers("the programs of the C and C++ guide");
    NativeBuild.buildWithCmake();
    Files.writeString(project.resolve("feed.cpp"), blocks("cpp").get(0));
    Files.writeString(project.resolve("in_cpp.cpp"), blocks("cpp").get(1));
    Files.writeString(project.resolve("in_c.c"), blocks("c").get(0));
    String linking = blocks("cmake").get(0);
    Files.writeString(
        project.resolve("CMakeLists.txt"),
        """
        cmake_minimum_required(VERSION 3.16)
        project(guide C CXX)
        add_executable(feed feed.cpp)
        add_executable(in_cpp in_cpp.cpp)
        add_executable(in_c in_c.c)
        """
            + linking
            + linking.replace("feed", "in_cpp")
            + linking.replace("feed", "in_c"));
    cmake("--install", NativeBuild.CMAKE.toString(), "--prefix", project + "/prefix");
    cmake("-S", ".", "-B", "build", "-DCMAKE_PREFIX_PATH=" + project + "/prefix");
    cmake("--build", "build");

    assertEquals(List.of("1 AAPL 187.44", "2 MSFT 402.10"), receivedBy("in_cpp"));
    assertEquals(List.of("AAPL 187.44", "MSFT 402.10"), receivedBy("in_c"));
  }

  private void cmake(String... args) throws Exception {
    ProcessBuilder builder = new ProcessBuilder("cmake").directory(project.toFile());
    builder.command().addAll(List.of(args));
    NativeBuild.run("guide", builder);
  }

  private List<String> receivedBy(String program) throws Exception {
    Child feed = start("feed");
    // The subscriber gives up after two seconds, so the feed must be waiting by then.
    Await.until("the feed has opened", () -> Files.exists(sandbox.channel("prices")));
    Child subscriber = start(program);
    assertEquals(0, feed.exitCode(), feed.stderr());
    assertEquals(0, subscriber.exitCode(), subscriber.stderr());
    Files.delete(sandbox.channel("prices"));
    return subscriber.remainingLines();
  }

  private Child start(String program) throws Exception {
    ProcessBuilder builder = new ProcessBuilder(project + "/build/" + program);
    builder.environment().put("RINGPIPE_DIR", sandbox.folder().toString());
    return sandbox.start(builder);
  }
}
