package io.ringpipe.interop;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lists what a C or C++ header declares for users. It knows only the forms that ours use. */
final class HeaderSignature {
  private static final Pattern COMMENT_OR_TEXT =
      Pattern.compile("//[^\n]*|/\\*.*?\\*/|\"[^\"\n]*\"", Pattern.DOTALL);
  private static final Pattern DIRECTIVE = Pattern.compile("(?m)^#(define (\\w+)(.*))?.*$");
  private static final Pattern SCOPE =
      Pattern.compile("(?:typedef )?(extern|namespace|class|struct|enum)\\b ?(\\w*).*");
  private static final Pattern INITIALIZERS = Pattern.compile(" : .*");

  private final SortedSet<String> facts = new TreeSet<>();
  private final Deque<Scope> scopes = new ArrayDeque<>();

  private static final class Scope {
    String keyword = "";
    String prefix = "";
    boolean reachable = true;
    boolean inPublicPart = true;
    int fields;
  }

  private HeaderSignature() {}

  static SortedSet<String> of(String header) {
    HeaderSignature signature = new HeaderSignature();
    String code = COMMENT_OR_TEXT.matcher(header).replaceAll("").replace("\\\n", "");
    for (Matcher directive = DIRECTIVE.matcher(code); directive.find(); ) {
      if (directive.group(2) != null) {
        // An initializer grows with its struct.
        String value = directive.group(3).contains("{") ? "" : directive.group(3);
        signature.facts.add("#define " + directive.group(2) + value.stripTrailing());
      }
    }
    signature.scopes.push(new Scope());
    signature.scan(DIRECTIVE.matcher(code).replaceAll("").replaceAll("\\s+", " "));
    return signature.facts;
  }

  private void scan(String code) {
    int start = 0;
    for (int at = 0; at < code.length(); at++) {
      char symbol = code.charAt(at);
      Scope scope = scopes.element();
      String text = code.substring(start, at).strip();
      if (symbol == '(') {
        at = closing(code, at, ')');
        continue;
      } else if (symbol == ':' && text.matches("public|protected|private")) {
        scope.inPublicPart = text.equals("public");
      } else if (symbol == '{' && SCOPE.matcher(text).matches()) {
        enter(text);
      } else if (symbol == '{') {
        add(INITIALIZERS.matcher(text).replaceAll(""));
        at = closing(code, at, '}');
      } else if (symbol == '}') {
        add(text);
        scopes.pop();
      } else if (symbol == ';' || (symbol == ',' && scope.keyword.equals("enum"))) {
        // A field's place in its struct is part of the binary interface.
        add(scope.keyword.equals("struct") ? "field " + scope.fields++ + " " + text : text);
      } else {
        continue;
      }
      start = at + 1;
    }
  }

  private static int closing(String code, int opening, char symbol) {
    int at = opening;
    for (int depth = 1; depth > 0; ) {
      char next = code.charAt(++at);
      depth += next == code.charAt(opening) ? 1 : next == symbol ? -1 : 0;
    }
    return at;
  }

  private void enter(String head) {
    Scope outer = scopes.element();
    Scope scope = new Scope();
    String name = SCOPE.matcher(head).replaceAll("$2");
    scope.keyword = SCOPE.matcher(head).replaceAll("$1");
    scope.prefix = outer.prefix + (name.isEmpty() ? "" : name + ": ");
    scope.reachable = outer.reachable && outer.inPublicPart && !name.equals("detail");
    scope.inPublicPart = !scope.keyword.equals("class");
    if (scope.reachable && !name.isEmpty()) {
      add(head);
    }
    scopes.push(scope);
  }

  private void add(String declaration) {
    Scope scope = scopes.element();
    if (scope.reachable && scope.inPublicPart && !declaration.isEmpty()) {
      facts.add(scope.prefix + declaration.replace("( ", "("));
    }
  }
}
