package io.ringpipe.internal.metrics;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Makes text safe to show, though another process chose it. */
public final class Spelling {
  /** Characters that move the cursor, start an escape sequence, reorder a line or do not show. */
  private static final String UNPRINTABLE = "[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]";

  private static final Pattern HIDDEN = Pattern.compile(UNPRINTABLE);
  private static final Pattern HIDDEN_OR_AMBIGUOUS =
      Pattern.compile(UNPRINTABLE + "|\\\\(?=u[0-9a-f]{4})");

  private Spelling() {}

  /** Spells each unprintable character as Java and JSON do. */
  public static String printable(String text) {
    return spellEach(HIDDEN, text);
  }

  /** Also spells a backslash that looks like a spelling, so that no two texts come out alike. */
  public static String distinct(String text) {
    return spellEach(HIDDEN_OR_AMBIGUOUS, text);
  }

  private static String spellEach(Pattern characters, String text) {
    return characters.matcher(text).replaceAll(it -> Matcher.quoteReplacement(spell(it.group())));
  }

  public static String spell(String characters) {
    return characters.chars().mapToObj("\\u%04x"::formatted).collect(Collectors.joining());
  }

  /** Returns a constant's name as reports have it. */
  public static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
