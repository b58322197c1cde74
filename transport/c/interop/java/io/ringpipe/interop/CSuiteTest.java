package io.ringpipe.interop;

import org.junit.jupiter.api.Test;

/** Runs the tests of the C library and of the C++ header. */
class CSuiteTest {
  @Test
  void ctestPasses() throws Exception {
    Tools.requireCompilers("the C and C++ tests");
    NativeBuild.buildWithCmake();
    ProcessBuilder ctest = new ProcessBuilder("ctest", "--output-on-failure", "--no-tests=error");
    NativeBuild.run("ctest", ctest.directory(NativeBuild.CMAKE.toFile()))
        .lines()
        .filter(line -> line.contains("tests passed"))
        .forEach(line -> System.out.println("C and C++: " + line));
  }
}
