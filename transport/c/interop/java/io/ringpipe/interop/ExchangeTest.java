package io.ringpipe.interop;

import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every pair of languages passes the same exchange on every kind that both have. */
class ExchangeTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @BeforeAll
  static void requireTools() throws InterruptedException {
    Tools.requireCompilers("the exchanges between languages");
  }

  static List<Arguments> pairs() {
    List<Arguments> pairs = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      for (Language from : Language.available()) {
        for (Language to : Language.available()) {
          // The library's own tests have Java on both sides.
          if (kind.hasSenderIn(from) && (from != Language.JAVA || to != Language.JAVA)) {
            pairs.add(Arguments.of(kind, from, to));
          }
        }
      }
    }
    String wanted = System.getProperty("ringpipe.exchanges", "");
    pairs.removeIf(pair -> !List.of(pair.get()).toString().matches(".*(" + wanted + ").*"));
    return pairs;
  }

  @ParameterizedTest(name = "{0} from {1} to {2}")
  @MethodSource("pairs")
  void nothingIsLostOrTornByPausesForksAndKills(Kind kind, Language from, Language to)
      throws Exception {
    if (from == Language.PYTHON || to == Language.PYTHON) {
      Tools.requirePython("the exchanges with Python");
    }
    Exchange exchange = new Exchange(sandbox, kind, 1);
    // The first end creates the file. Only Java creates a journal.
    Party sender = kind == Kind.JOURNAL ? exchange.startSender(from) : null;
    Party receiver = exchange.startReceiver(to);
    sender = sender != null ? sender : exchange.startSender(from);
    exchange.run();
    for (Party party : List.of(sender, receiver)) {
      exchange.pause(party);
      exchange.fork(party);
    }
    exchange.replace(sender, from);
    exchange.replace(receiver, to);
    exchange.finish();
  }
}
