package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Finds the programs that the native code needs, and skips or fails tests for want of them. */
public final class Tools {
  private static final String REQUIRED = "ringpipe.native.required";
  private static final String PYTHON = "ringpipe.python";

  private static final String PYTHON_PROBE =
      """
      import importlib.util, os, sys, sysconfig
      assert sys.version_info >= (3, 11)
      assert all(map(importlib.util.find_spec, ["numpy", "pip", "pytest", "setuptools", "wheel"]))
      os.stat(sysconfig.get_path("include") + "/Python.h")
      """;

  private static final Set<String> notices = ConcurrentHashMap.newKeySet();
  private static boolean searchedForPython;
  private static String python;

  private Tools() {}

  /** Requires what builds the C and C++ code. */
  public static void requireCompilers(String tests) throws InterruptedException {
    List<String> missing = new ArrayList<>();
    if (!System.getProperty("os.name").equals("Linux")) {
      missing.add("Linux");
    }
    for (String program : List.of(named("CC", "cc"), named("CXX", "c++"), "cmake", "make")) {
      if (!Sandbox.succeeds(List.of(program, "--version"))) {
        missing.add(program);
      }
    }
    if (!missing.isEmpty()) {
      giveUp(tests, String.join(", ", missing));
    }
  }

  /** Requires what builds and tests the Python package, and returns the interpreter. */
  static synchronized String requirePython(String tests) throws InterruptedException {
    if (!searchedForPython) {
      requireCompilers(tests);
      python = findPython();
      searchedForPython = true;
    }
    if (python == null) {
      giveUp(
          tests,
          "Python 3.11 or later with its headers, numpy, pip, pytest, setuptools and wheel"
              + " (name one with -D"
              + PYTHON
              + "=PATH)");
    }
    return python;
  }

  private static String findPython() throws InterruptedException {
    String chosen = System.getProperty(PYTHON);
    for (String candidate :
        chosen != null ? List.of(chosen) : List.of("python3", "/usr/bin/python3")) {
      if (Sandbox.succeeds(List.of(candidate, "-c", PYTHON_PROBE))) {
        return candidate;
      }
    }
    return null;
  }

  static boolean areRequired() {
    return Boolean.getBoolean(REQUIRED);
  }

  private static String named(String variable, String otherwise) {
    return System.getenv().getOrDefault(variable, otherwise).strip().split(" ", -1)[0];
  }

  private static void giveUp(String tests, String missing) {
    if (areRequired()) {
      fail("Cannot run " + tests + ", and " + REQUIRED + " is set. Not found: " + missing);
    }
    String notice = "SKIPPED " + tests + ". Not found: " + missing;
    // Maven shows how many tests were skipped, but not why.
    if (notices.add(notice)) {
      System.out.println(notice);
    }
    abort(notice);
  }
}
