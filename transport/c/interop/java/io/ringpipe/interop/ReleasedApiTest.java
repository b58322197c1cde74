package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.testing.Baselines;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** A C, C++ or Python program written against any release still finds what it uses. */
class ReleasedApiTest {
  private static final Path BASELINES = Path.of("interop/baselines");

  @Test
  void theCHeaderKeepsItsDeclarations() throws Exception {
    Baselines.check(
        BASELINES.resolve("api-c"),
        HeaderSignature.of(Files.readString(Path.of("include/ringpipe.h"))));
  }

  @Test
  void theCppHeaderKeepsItsDeclarations() throws Exception {
    String header = Files.readString(Path.of("include/ringpipe.hpp"));
    Baselines.check(BASELINES.resolve("api-cpp"), HeaderSignature.of(header));
  }

  @Test
  void thePythonPackageKeepsItsNamesAndParameters() throws Exception {
    String facts = NativeBuild.run("api", NativeBuild.python("interop/api_signature.py"));
    Baselines.check(BASELINES.resolve("api-python"), facts.lines().toList());
  }

  @Test
  void aSignatureHasWhatUsersSeeAndNoMore() {
    String header =
        """
        #define LIMIT 5 /* bytes */
        enum { A = 1, B = 2 };
        struct pair { int left; int right; };
        namespace detail { int hidden(); }
        class End {
         public:
          End(int size = {}) : size_(size) { if (size) { grow(); } }
         private:
          int size_;
        };
        """;
    assertEquals(
        Set.of(
            "#define LIMIT 5",
            "A = 1",
            "B = 2",
            "struct pair",
            "pair: field 0 int left",
            "pair: field 1 int right",
            "class End",
            "End: End(int size = {})"),
        HeaderSignature.of(header));
  }
}
