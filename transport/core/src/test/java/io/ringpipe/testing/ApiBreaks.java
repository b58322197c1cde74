package io.ringpipe.testing;

import static io.ringpipe.testing.ApiSignature.IMPLEMENTABLE;
import static io.ringpipe.testing.ApiSignature.MUST_IMPLEMENT;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Compares two {@link ApiSignature}s. Every released fact must still hold, with two exceptions: a
 * limit named {@code MAX_} may rise, and the abstract methods that users implement may only shrink.
 */
public final class ApiBreaks {
  private static final Pattern LIMIT = Pattern.compile("(\\S+ value MAX_\\w+ = )(\\d+)");

  private ApiBreaks() {}

  public static List<String> between(Collection<String> released, Collection<String> current) {
    List<String> breaks = new ArrayList<>();
    for (String fact : released) {
      if (!current.contains(fact) && !fact.contains(MUST_IMPLEMENT) && !isRaised(fact, current)) {
        breaks.add("No longer true: " + fact);
      }
    }
    for (String fact : current) {
      int typeEnd = fact.indexOf(MUST_IMPLEMENT);
      if (typeEnd >= 0
          && !released.contains(fact)
          && released.contains(fact.substring(0, typeEnd) + IMPLEMENTABLE)) {
        breaks.add("Users' classes lack it: " + fact);
      }
    }
    return breaks;
  }

  private static boolean isRaised(String fact, Collection<String> current) {
    Matcher before = LIMIT.matcher(fact);
    return before.matches()
        && current.stream()
            .map(LIMIT::matcher)
            .filter(now -> now.matches() && now.group(1).equals(before.group(1)))
            .anyMatch(now -> Long.parseLong(now.group(2)) > Long.parseLong(before.group(2)));
  }
}
