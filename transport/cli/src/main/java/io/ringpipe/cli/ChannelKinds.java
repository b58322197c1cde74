package io.ringpipe.cli;

import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.registry.Kinds;
import java.util.Arrays;
import java.util.Iterator;
import java.util.stream.Stream;
import picocli.CommandLine;

/** The values of {@code --kind}: those kinds in the registry that have senders and receivers. */
class ChannelKinds implements CommandLine.ITypeConverter<Kind>, Iterable<String> {
  /** The same, and the service, which {@code create} makes with the same options. */
  static final class AndService extends ChannelKinds {
    @Override
    Stream<Kind> all() {
      return Stream.concat(super.all(), Stream.of(Kind.SERVICE));
    }
  }

  /** Those that go on working once unlinked, which is how {@code ping} leaves no file behind. */
  static final class Unlinkable extends ChannelKinds {
    @Override
    Stream<Kind> all() {
      return super.all().filter(kind -> kind != Kind.JOURNAL);
    }
  }

  Stream<Kind> all() {
    return Arrays.stream(Kind.values()).filter(Kinds::isChannel);
  }

  @Override
  public Kind convert(String value) {
    return all()
        .filter(kind -> kind.toString().equalsIgnoreCase(value))
        .findAny()
        .orElseThrow(
            () ->
                new CommandLine.TypeConversionException(
                    "expected one of " + String.join(", ", this) + " but was '" + value + "'"));
  }

  @Override
  public Iterator<String> iterator() {
    return all().map(Kind::toString).iterator();
  }
}
