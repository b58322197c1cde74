package io.ringpipe.compatibility;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.ApiBreaks;
import io.ringpipe.testing.ApiSignature;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Edits a small library, and sees which edits the guard of the API objects to. */
class ApiBreaksTest {
  private static final String MODULE = "module lib { requires transitive other; exports lib; }";
  private static final String LIBRARY =
      """
      package lib;
      import java.util.*;
      public class Api {
        public interface Handler { void on(int value); default void done() {} }
        public interface Codec { void encode(); void decode(); }
        public enum Mode { FIRST, SECOND }
        public static class Base {}
        public static class Box<T> extends Base implements Cloneable {
          public static final int MAX_SIZE = 8, VERSION = 1;
          public int count;
          public Box() {}
          public List<String> names() { return null; }
          public void take() throws InterruptedException {}
          public void put(long... values) {}
          protected void hook() {}
        }
      }
      """;

  @TempDir static Path folder;

  private static Set<String> released;

  @BeforeAll
  static void release() throws Exception {
    released = signature(MODULE, LIBRARY);
  }

  private static Set<String> signature(String module, String library) throws Exception {
    Path classes = Files.createTempDirectory(folder, "classes");
    Path source = Files.writeString(classes.resolve("Api.java"), library);
    String[] arguments = {"-proc:none", "-cp", "" + classes, "-d", "" + classes, "" + source};
    assertEquals(0, ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments));
    try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()}, null)) {
      return ApiSignature.of(module, classes, loader);
    }
  }

  private static List<String> breaksAfter(String before, String after) throws Exception {
    assertTrue((MODULE + LIBRARY).contains(before), before);
    return ApiBreaks.between(
        released, signature(MODULE.replace(before, after), LIBRARY.replace(before, after)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          exports lib;           | exports lib to friend;       | exports lib
          exports lib;           | /* exports lib; */           | exports lib
          requires transitive    | requires                     | requires transitive other
          public enum            | enum                         | Mode is public static enum
          public static class Box| public class Box             | Box is public static class
          static class Box       | static final class Box       | Box is for users to implement
          static class Box       | static abstract class Box    | Box is not abstract
          Box<T>                 | Box<T extends Number>        | class<T extends java.lang.Object>
          extends Base           | ''                           | Box extends lib.Api$Base
          implements Cloneable   | ''                           | Box extends java.lang.Cloneable
          public Box()           | Box()                        | Box constructor public new()
          names()                | labels()                     | names()
          List<String>           | List<Object>                 | List<java.lang.String> names()
          List<String>           | ArrayList<String>            | List<java.lang.String> names()
          public void take       | protected void take          | public void take()
          public void take       | public static void take      | public void take()
          public void take       | public final void take       | override take()
          throws InterruptedException | ''                      | throws java.lang.Interrupted
          values)                | values) throws Exception     | put(long...)
          long...                | long[]                       | put(long...)
          protected void hook    | void hook                    | protected void hook()
          public int count       | public final int count = 0   | assign count
          public int count       | public long count            | int count
          VERSION = 1            | VERSION = 2                  | VERSION = 1
          MAX_SIZE = 8           | MAX_SIZE = 7                 | MAX_SIZE = 8
          FIRST, SECOND          | SECOND, FIRST                | constant 0 FIRST
          void decode();         | void decode(); void reset(); | Codec leaves abstract reset()
          interface Codec        | interface Codec extends Runnable | Codec leaves abstract run()
          default void done() {} | void done();                 | Handler leaves abstract done()
          void on(int value);    | default void on(int value) {} | Handler can be a lambda
          """)
  void aBreakIsNamed(String before, String after, String named) throws Exception {
    List<String> breaks = breaksAfter(before, after);
    assertTrue(breaks.stream().anyMatch(line -> line.contains(named)), breaks::toString);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          public Box() {}      | public Box() {} public Box(int size) {} public void clear() {}
          void decode();       | void decode(); default void reset() {}
          void decode();       | default void decode() {}
          FIRST, SECOND        | FIRST, SECOND, THIRD
          MAX_SIZE = 8         | MAX_SIZE = 16
          values)              | values) throws IllegalStateException
          public enum Mode     | public interface Added { void run(); } public enum Mode
          implements Cloneable | implements Cloneable, RandomAccess
          """)
  void anAdditionIsAllowed(String before, String after) throws Exception {
    assertEquals(List.of(), breaksAfter(before, after));
  }

  @Test
  void aMethodMayMoveToASuperclass() throws Exception {
    String method = "public void put(long... values) {}";
    String moved = LIBRARY.replace(method, "").replace("Base {}", "Base {" + method + "}");
    assertNotEquals(LIBRARY, moved);
    assertEquals(List.of(), ApiBreaks.between(released, signature(MODULE, moved)));
  }
}
