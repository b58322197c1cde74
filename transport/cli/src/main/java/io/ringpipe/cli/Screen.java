package io.ringpipe.cli;

import java.io.IOException;

/** Redraws a whole terminal, of any size: what does not fit is cut off. */
final class Screen {
  /** Switches to the alternate screen, hides the cursor and stops long lines from wrapping. */
  private static final String ENTER = "\033[?1049h\033[?25l\033[?7l";

  private static final String LEAVE = "\033[?7h\033[?25h\033[?1049l";
  private static final String HOME = "\033[H\033[K";

  /** Unlike a line feed, moving down never scrolls: surplus lines overwrite the bottom one. */
  private static final String NEXT_LINE = "\r\033[B\033[K";

  private static final String CLEAR_BELOW = "\033[J";

  private boolean entered;
  private boolean left;

  Screen() {
    Runtime.getRuntime().addShutdownHook(new Thread(this::leave));
  }

  @SuppressWarnings("SystemConsoleNull") // Only JDK 22 to 24 have a console without a terminal.
  static boolean isAvailable() {
    return System.console() != null && !"dumb".equals(System.getenv("TERM"));
  }

  synchronized void draw(String lines) throws IOException {
    if (!left) {
      Terminal.print((entered ? "" : ENTER) + HOME + lines.replace("\n", NEXT_LINE) + CLEAR_BELOW);
      entered = true;
    }
  }

  /** Gives the terminal back as it was. */
  synchronized void leave() {
    if (entered && !left) {
      System.out.print(LEAVE);
      System.out.flush();
    }
    left = true;
  }
}
