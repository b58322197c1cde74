package io.ringpipe.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.internal.file.Settings;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The payload of a failed call: the reason in UTF-8. A code goes before it, as the byte 0xff, the
 * code in decimal and a space. No UTF-8 has that byte, so no reason can pass for a code, and a
 * release that knows no codes still shows a text that can be read.
 */
final class FailureText {
  private static final Pattern CODE = Pattern.compile("\\xff([1-9][0-9]{0,8}) ");

  private FailureText() {}

  static int requireCode(int code) {
    Settings.requireRange("code", code, 1, CallFailedException.MAX_CODE);
    return code;
  }

  static byte[] encode(int code, String reason) {
    byte[] prefix = ("\u00ff" + requireCode(code) + " ").getBytes(ISO_8859_1);
    byte[] text = reason.getBytes(UTF_8);
    return ByteBuffer.allocate(prefix.length + text.length).put(prefix).put(text).array();
  }

  /** Encodes what a handler threw. The code of another call that it made is not passed on. */
  static byte[] encode(Throwable thrown) {
    return thrown instanceof CallFailedException failure && !failure.isFromServer()
        ? encode(failure.code(), failure.reason())
        : thrown.toString().getBytes(UTF_8);
  }

  static CallFailedException decode(Path service, byte[] payload) {
    Matcher code = CODE.matcher(new String(payload, ISO_8859_1));
    boolean hasCode = code.lookingAt();
    int start = hasCode ? code.end() : 0;
    return new CallFailedException(
        service,
        hasCode ? Integer.parseInt(code.group(1)) : CallFailedException.NO_CODE,
        new String(payload, start, payload.length - start, UTF_8));
  }
}
