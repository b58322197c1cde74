package io.ringpipe.examples.docs;

import static java.util.regex.Pattern.DOTALL;
import static java.util.regex.Pattern.MULTILINE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The links and headings of a Markdown page, outside its code. */
final class Page {
  private static final Pattern FENCED = Pattern.compile("^ *```.*?^ *```", MULTILINE | DOTALL);
  private static final Pattern CODE_SPAN = Pattern.compile("`[^`\\n]*`");
  private static final Pattern HEADING = Pattern.compile("^#+ +(.*\\S)", MULTILINE);
  private static final Pattern LINK = Pattern.compile("]\\(([^)\\s]+)[^)]*\\)");
  private static final Pattern ABSOLUTE = Pattern.compile("[a-z]+:.*");

  /** A link as it is written, the file that it names, and its anchor, which may be empty. */
  record Link(String text, Path file, String anchor) {}

  private final Path file;
  private final String prose;

  Page(Path file) throws IOException {
    this.file = file;
    this.prose = FENCED.matcher(Files.readString(file)).replaceAll("");
  }

  /** The relative links, those of images included. */
  List<Link> links() {
    return LINK.matcher(CODE_SPAN.matcher(prose).replaceAll(""))
        .results()
        .map(match -> match.group(1))
        .filter(text -> !ABSOLUTE.matcher(text).matches())
        .map(this::resolve)
        .toList();
  }

  private Link resolve(String text) {
    String[] parts = text.split("#", 2);
    Path target = parts[0].isEmpty() ? file : file.resolveSibling(parts[0]).normalize();
    return new Link(text, target, parts.length == 2 ? parts[1] : "");
  }

  /** The anchors that GitHub gives the headings. It numbers those that repeat. */
  Set<String> anchors() {
    Set<String> anchors = new HashSet<>();
    for (Matcher heading = HEADING.matcher(prose); heading.find(); ) {
      String title = LINK.matcher(heading.group(1)).replaceAll("").toLowerCase(Locale.ROOT);
      String plain = title.replaceAll("[^\\p{L}\\p{N}_ -]", "").replace(' ', '-');
      String anchor = plain;
      for (int repeat = 1; !anchors.add(anchor); repeat++) {
        anchor = plain + "-" + repeat;
      }
    }
    return anchors;
  }
}
