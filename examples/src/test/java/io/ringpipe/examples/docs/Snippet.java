package io.ringpipe.examples.docs;

import io.ringpipe.internal.file.Kind;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.SimpleJavaFileObject;

/** A Java block of a page, as a source file whose line numbers are the page's. */
final class Snippet extends SimpleJavaFileObject {
  private static final Pattern BLOCK =
      Pattern.compile("^ *```java *\\R(.*?)^ *```", Pattern.MULTILINE | Pattern.DOTALL);
  private static final Pattern IMPORT = Pattern.compile("^ *import [\\w .*]+;", Pattern.MULTILINE);
  private static final Pattern DECLARES_MEMBERS =
      Pattern.compile(
          "^(public|private|static|(final )?class|interface|enum|void|@Override)\\b",
          Pattern.MULTILINE);

  final String page;
  final String code;
  private final int linesBefore;
  private final String imports;

  private Snippet(String page, int linesBefore, String code, String imports) {
    super(URI.create("snippet:///" + className(page, linesBefore) + ".java"), Kind.SOURCE);
    this.page = page;
    this.linesBefore = linesBefore;
    this.code = code;
    this.imports = imports;
  }

  static List<Snippet> findAll(String page, String text, String imports) {
    List<Snippet> found = new ArrayList<>();
    for (Matcher block = BLOCK.matcher(text); block.find(); ) {
      int linesBefore = (int) text.substring(0, block.start(1)).lines().count();
      found.add(new Snippet(page, linesBefore, block.group(1), imports));
    }
    return found;
  }

  private static String className(String page, int linesBefore) {
    return "Page_" + page.replaceAll("\\W", "_") + "_" + linesBefore;
  }

  /** Wraps declarations in a class, and statements in a method of it. */
  @Override
  public CharSequence getCharContent(boolean ignoreEncodingErrors) {
    StringBuilder source = new StringBuilder("package " + Givens.class.getPackageName() + ";");
    source.append(imports);
    IMPORT.matcher(code).results().forEach(own -> source.append(own.group()));
    boolean members = DECLARES_MEMBERS.matcher(code).find();
    return source
        .append("abstract class " + className(page, linesBefore) + " extends Givens {")
        .append(members ? "" : "void statements() throws Exception {")
        .append("\n".repeat(linesBefore))
        .append(IMPORT.matcher(code).replaceAll(""))
        .append(members ? "}" : "}}");
  }
}
