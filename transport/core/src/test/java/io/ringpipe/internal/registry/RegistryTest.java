package io.ringpipe.internal.registry;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.kind.AbstractDescription;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RegistryTest {
  @ParameterizedTest
  @EnumSource
  void everyEntryLeadsToItsOwnKind(Kind kind) {
    AbstractDescription<?> description = (AbstractDescription<?>) Kinds.at(kind, Path.of("any"));
    assertEquals(kind, description.format().kind());
    assertEquals(description.getClass(), Kinds.named(kind, "any").getClass());
  }

  @Test
  void aBadNameIsReportedAsItIs() {
    assertThrows(IllegalArgumentException.class, () -> Kinds.named(Kind.PIPE, "a/b"));
  }
}
