package io.ringpipe.examples.docs;

import static io.ringpipe.examples.docs.Manual.ROOT;
import static java.util.stream.Collectors.joining;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import com.sun.source.util.JavacTask;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaFileObject;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;

/**
 * Every Java block in the README and the docs is a quotation from an example, or compiles. The
 * public packages and the usual others are imported, and {@link Givens} is in scope.
 */
class SnippetsTest {
  private static final Set<String> INTERNAL = Set.of("cli", "internal");
  private static final List<String> USUAL_IMPORTS =
      List.of(
          "io.ringpipe",
          "java.io",
          "java.net",
          "java.nio",
          "java.nio.file",
          "java.time",
          "java.util",
          "java.util.concurrent",
          "java.util.concurrent.locks",
          "org.agrona",
          "org.agrona.concurrent",
          "static java.nio.charset.StandardCharsets",
          "static java.util.concurrent.TimeUnit");

  private static List<Path> under(String folder, int depth) throws IOException {
    try (Stream<Path> paths = Files.walk(ROOT.resolve(folder), depth)) {
      return paths.skip(1).sorted().toList();
    }
  }

  private static String imports() throws IOException {
    Stream<String> exported =
        under("transport/core/src/main/java/io/ringpipe", 1).stream()
            .filter(Files::isDirectory)
            .map(folder -> folder.getFileName().toString())
            .filter(name -> !INTERNAL.contains(name))
            .map(name -> "io.ringpipe." + name);
    String namesThatAgronaHasToo =
        "import io.ringpipe.pipe.Pipe;import io.ringpipe.MessageHandler;";
    return Stream.concat(exported, USUAL_IMPORTS.stream())
        .map(name -> "import " + name + ".*;")
        .collect(joining("", namesThatAgronaHasToo, ""));
  }

  /** Keeps the line breaks, so that only whole lines match. */
  private static String withoutIndents(String code) {
    return code.lines().map(String::strip).collect(joining("\n", "\n", "\n"));
  }

  private static List<String> errorsIn(List<Snippet> snippets) throws IOException {
    StringBuilder examples = new StringBuilder();
    for (Path file : under("examples/src/main/java", Integer.MAX_VALUE)) {
      examples.append(Files.isRegularFile(file) ? withoutIndents(Files.readString(file)) : "");
    }
    List<Snippet> unquoted =
        snippets.stream().filter(each -> examples.indexOf(withoutIndents(each.code)) < 0).toList();
    DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
    List<String> options = List.of("-proc:none", "-cp", System.getProperty("java.class.path"));
    var compiler = ToolProvider.getSystemJavaCompiler();
    try (var files = compiler.getStandardFileManager(found, null, null)) {
      ((JavacTask) compiler.getTask(null, files, found, options, null, unquoted)).analyze();
    }
    return found.getDiagnostics().stream()
        .filter(each -> each.getKind() == Diagnostic.Kind.ERROR)
        .map(
            each ->
                (each.getSource() instanceof Snippet snippet ? snippet.page : "javac")
                    + (":" + each.getLineNumber() + ": " + each.getMessage(Locale.ROOT)))
        .toList();
  }

  @Test
  void everySnippetIsQuotedOrCompiles() throws IOException {
    String imports = imports();
    List<Snippet> snippets = new ArrayList<>();
    for (Path page : Manual.pages()) {
      snippets.addAll(
          Snippet.findAll(ROOT.relativize(page).toString(), Files.readString(page), imports));
    }
    assertFalse(snippets.isEmpty());
    assertEquals(
        "",
        String.join("\n", errorsIn(snippets)),
        "Quote whole lines of an example, fix the snippet, or declare its free names in Givens");
  }

  @Test
  void aWrongSnippetIsReportedWithItsPageAndLine() throws IOException {
    String page =
        """
        ```java
        import java.util.zip.CRC32;
        public class Whole {
          public static void main(String[] args) { new CRC32(); }
        }
        ```
        ```java
        sender.send(bytes);
        sender.post(bytes);
        ```
        """;
    assertEquals(
        List.of("page.md:9"),
        errorsIn(Snippet.findAll("page.md", page, imports())).stream()
            .map(error -> error.substring(0, error.indexOf(": ")))
            .toList());
  }
}
