package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.fail;

import io.ringpipe.interop.Log.Word;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.LongStream;

/** A process that holds one end of an exchange, as the test sees it. */
final class Party {
  final Language language;

  /** The sender's number, or 0 for a receiver. */
  final int sender;

  final Log log;
  final Child process;

  private final Path logFile;

  Party(Sandbox sandbox, Kind kind, Language language, int sender) throws Exception {
    this.language = language;
    this.sender = sender;
    logFile = Files.createTempFile(sandbox.scratch(""), "log", "");
    log = new Log(logFile);
    process =
        sandbox.start(language.party(sandbox, kind.argument(), logFile.toString(), "" + sender));
    assertEquals("ready", process.readLine());
  }

  boolean isSender() {
    return sender != 0;
  }

  /** Returns how many messages it has sent or received. */
  long progress() {
    return log.get(isSender() ? Word.SENT : Word.ENTRIES);
  }

  /** Returns the id of the last message that a receiver recorded, or 0. */
  long lastSeen() {
    long count = log.get(Word.ENTRIES);
    return count == 0 ? 0 : log.entry(count - 1).id();
  }

  /** A party exits at the first thing that it finds wrong. */
  void requireAlive() {
    if (!process.process().isAlive()) {
      try {
        fail(this + " exited with " + process.process().exitValue() + ":\n" + process.stderr());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  Audit.History kill() throws Exception {
    process.kill();
    assertEquals(128 + 9, process.exitCode(), this + " had failed:\n" + process.stderr());
    return history(true);
  }

  Audit.History close() throws Exception {
    log.set(Word.ORDER, Log.CLOSE);
    int status = process.exitCode();
    assertEquals(0, status, this + " failed:\n" + process.stderr());
    return history(false);
  }

  private Audit.History history(boolean killed) throws IOException {
    Audit.History history =
        new Audit.History(
            log.get(Word.SENT),
            LongStream.range(0, log.get(Word.ENTRIES)).mapToObj(log::entry).toList(),
            killed);
    Files.delete(logFile);
    return history;
  }

  @Override
  public String toString() {
    return language + (isSender() ? " sender " + sender : " receiver") + " at " + progress();
  }
}
