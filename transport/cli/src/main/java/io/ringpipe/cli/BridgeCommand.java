package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.bridge.Bridge;
import io.ringpipe.bridge.Notice;
import io.ringpipe.bridge.Relay;
import io.ringpipe.journal.Journal;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "bridge",
    description = {
      "Relay a channel, or replicate a journal, to or from another host, over Aeron UDP.",
      BridgeCommand.WARNING
    },
    subcommands = {BridgeCommand.Out.class, BridgeCommand.In.class, BridgeCommand.Promote.class})
final class BridgeCommand {
  static final String WARNING = "The link is neither encrypted nor authenticated.";
  private static final String RUNS = "Runs until stopped. Gaps and possible repeats go to stderr.";

  private BridgeCommand() {}

  /** What the two directions share. */
  abstract static class Direction implements Callable<Integer> {
    @Mixin private final ChannelOptions options = new ChannelOptions();

    @Option(
        names = "--aeron-dir",
        paramLabel = "FOLDER",
        description = "Use the Aeron media driver that runs there. Default: embed one.")
    private @Nullable Path aeronFolder;

    @Option(
        names = "--mtu",
        paramLabel = "BYTES",
        description =
            "The longest UDP payload to send, a multiple of 32. 1216 fits a tunnel whose MTU is 1280 or more. Default: the driver's, 1408 if embedded.")
    private @Nullable Integer mtu;

    private final String name;

    Direction(String name) {
      this.name = name;
    }

    abstract Bridge describe(Channel<?> channel);

    @Override
    public Integer call() throws InterruptedException {
      Bridge bridge = describe(options.describe(name));
      if (aeronFolder != null) {
        bridge = bridge.driver(aeronFolder);
      }
      if (mtu != null) {
        bridge = bridge.mtu(mtu);
      }
      // The hook comes first, so that a signal during the start leaves no files either.
      CompletableFuture<Runnable> stop = new CompletableFuture<>();
      Runtime.getRuntime().addShutdownHook(new Thread(() -> stop.join().run()));
      try (Relay relay = bridge.start(this::print)) {
        stop.complete(relay::close);
        relay.await();
      } finally {
        stop.complete(() -> {});
      }
      return CommandLine.ExitCode.OK;
    }

    private void print(Notice notice) {
      // A failure is thrown as well, and printed then.
      if (notice.kind() != Notice.Kind.FAILURE) {
        System.err.println(name + ": " + notice);
      }
    }
  }

  @Command(
      name = "out",
      description = {"Drain a channel to a bridge in on another host.", RUNS, WARNING})
  static final class Out extends Direction {
    @Option(
        names = "--to",
        required = true,
        paramLabel = "HOST:PORT",
        converter = Address.class,
        description = "Where the bridge in listens.")
    private InetSocketAddress to = new InetSocketAddress(0);

    @Option(
        names = "--bind",
        paramLabel = "HOST[:PORT]",
        converter = Address.class,
        description =
            "The local address, where receipts arrive. Default: the one that leads to --to, and a free port.")
    private @Nullable InetSocketAddress bind;

    @Option(
        names = "--lossy",
        description = "On a broadcast or journal, be overtaken rather than hold its senders back.")
    private boolean lossy;

    Out() {
      super("ringpipe bridge out");
    }

    @Override
    Bridge describe(Channel<?> channel) {
      Channel<?> source =
          !lossy
              ? channel
              : channel instanceof Journal journal
                  ? journal.lossy(true)
                  : ChannelOptions.lossy(channel);
      return bind == null ? Bridge.out(source, to) : Bridge.out(source, to, bind);
    }
  }

  @Command(
      name = "in",
      description = {"Feed a channel from a bridge out on another host.", RUNS, WARNING})
  static final class In extends Direction {
    @Option(
        names = "--listen",
        required = true,
        paramLabel = "HOST:PORT",
        converter = Address.class,
        description = "The local address and UDP port to bind.")
    private InetSocketAddress listen = new InetSocketAddress(0);

    In() {
      super("ringpipe bridge in");
    }

    @Override
    Bridge describe(Channel<?> channel) {
      return Bridge.in(channel, listen);
    }
  }

  @Command(
      name = "promote",
      description = "Let appenders into a journal's replica. Stop its bridge in first.")
  static final class Promote implements Callable<Integer> {
    @Parameters(paramLabel = "NAME", description = "The replica's name.")
    private String name = "";

    @Override
    public Integer call() {
      if (!Bridge.promote(Journal.named(name))) {
        System.err.println("ringpipe bridge promote: " + name + " takes appenders already.");
      }
      return CommandLine.ExitCode.OK;
    }
  }

  /** A host, in brackets if it is an IPv6 address, and perhaps a port. */
  static final class Address implements ITypeConverter<InetSocketAddress> {
    private static final Pattern FORM =
        Pattern.compile("(\\[[^\\]]+\\]|[^:\\[\\]]*[^:\\[\\]\\d][^:\\[\\]]*)(?::(\\d{1,5}))?");

    @Override
    public InetSocketAddress convert(String text) {
      Matcher address = FORM.matcher(text);
      int port =
          !address.matches()
              ? -1
              : address.group(2) == null ? 0 : Integer.parseInt(address.group(2));
      if (port < 0 || port > 0xffff) {
        throw new TypeConversionException(
            "'" + text + "' is not an address such as 10.0.0.2:40123 or [::1]:40123");
      }
      return new InetSocketAddress(address.group(1), port);
    }
  }
}
