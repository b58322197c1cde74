package io.ringpipe.interop;

import io.ringpipe.testing.Sandbox;
import java.util.List;

/** The three programs that can play a party. They take the same arguments. */
enum Language {
  JAVA,
  CPP,
  PYTHON;

  ProcessBuilder party(Sandbox sandbox, String... args) throws Exception {
    ProcessBuilder builder =
        switch (this) {
          case JAVA -> sandbox.java(List.of(), JavaParty.class);
          case CPP -> new ProcessBuilder(NativeBuild.program("party").toString());
          case PYTHON -> NativeBuild.python("-S", "interop/party.py");
        };
    builder.command().addAll(List.of(args));
    builder.environment().put("RINGPIPE_DIR", sandbox.folder().toString());
    return builder;
  }
}
