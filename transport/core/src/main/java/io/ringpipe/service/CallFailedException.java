package io.ringpipe.service;

import io.ringpipe.RingpipeException;
import java.nio.file.Path;
import java.util.Objects;

/** A call's handler threw, or used {@link Reply#fail}. The message includes its reason. */
public final class CallFailedException extends RingpipeException {
  /** The {@link #code} of a failure for which the handler gave none. */
  public static final int NO_CODE = 0;

  /** The highest code. */
  public static final int MAX_CODE = 999_999_999;

  private static final long serialVersionUID = 1;

  /** The handler's code, or {@link #NO_CODE}. */
  private final int code;

  /** The handler's own words. */
  private final String reason;

  /** Whether a client made this of a reply. */
  private final boolean fromServer;

  /**
   * Creates a failure for a handler to throw, which acts as {@link Reply#fail(int, String)}.
   *
   * @param code from 1 to {@link #MAX_CODE}, with a meaning that the service chooses
   * @param reason the words for the caller
   */
  public CallFailedException(int code, String reason) {
    super(Objects.requireNonNull(reason, "reason"));
    this.code = FailureText.requireCode(code);
    this.reason = reason;
    fromServer = false;
  }

  CallFailedException(Path service, int code, String reason) {
    super(
        "A call to "
            + service
            + " failed in its server"
            + (code == NO_CODE ? "" : " with code " + code)
            + ": "
            + reason);
    this.code = code;
    this.reason = reason;
    fromServer = true;
  }

  /** Returns the code that the handler gave, or {@link #NO_CODE}. */
  public int code() {
    return code;
  }

  /** Returns the handler's reason alone, or the class and message of what it threw. */
  public String reason() {
    return reason;
  }

  boolean isFromServer() {
    return fromServer;
  }
}
