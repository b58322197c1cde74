package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Sandbox;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The programs that can play a party. They take the same arguments. */
enum Language {
  JAVA,
  CPP,
  PYTHON,
  /** The Java party on an earlier release. */
  OLD_JAVA;

  private static final String OLD_JAR = System.getProperty("ringpipe.oldJar");

  static List<Language> available() {
    return OLD_JAR == null ? List.of(JAVA, CPP, PYTHON) : List.of(values());
  }

  boolean isJava() {
    return this == JAVA || this == OLD_JAVA;
  }

  ProcessBuilder party(Sandbox sandbox, String... args) throws Exception {
    ProcessBuilder builder =
        switch (this) {
          case JAVA -> sandbox.java(List.of(), JavaParty.class);
          case OLD_JAVA -> sandbox.java(List.of("-cp", oldClassPath()), JavaParty.class);
          case CPP -> new ProcessBuilder(NativeBuild.program("party").toString());
          case PYTHON -> NativeBuild.python("-S", "interop/party.py");
        };
    builder.command().addAll(List.of(args));
    builder.environment().put("RINGPIPE_DIR", sandbox.folder().toString());
    return builder;
  }

  private static String oldClassPath() {
    assertTrue(Files.isRegularFile(Path.of(OLD_JAR)), "There is no " + OLD_JAR);
    return OLD_JAR + File.pathSeparator + System.getProperty("java.class.path");
  }
}
