package io.ringpipe.cli.command;

import static java.net.HttpURLConnection.HTTP_BAD_METHOD;
import static java.net.HttpURLConnection.HTTP_INTERNAL_ERROR;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.ringpipe.RingpipeException;
import io.ringpipe.cli.format.PrometheusFormat;
import io.ringpipe.cli.format.Report;
import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.Address;
import io.ringpipe.cli.option.Selection;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description = {
      "Serve the metrics to Prometheus, over HTTP at /metrics, until stopped.",
      "It prints its URL. It takes no seat, and has neither encryption nor authentication."
    })
final class ExportCommand implements Callable<Integer> {
  private static final int USUAL_PORT = 9747;
  private static final int THREADS = 4;
  private static final String PATIENCE_SECONDS = "10";

  static final class Listening extends Address {
    Listening() {
      super(USUAL_PORT);
    }
  }

  @Parameters(paramLabel = "NAME", description = Selection.HELP)
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--listen",
      paramLabel = "HOST[:PORT]",
      converter = Listening.class,
      description = "The local address. Port 0 takes a free one. Default: 127.0.0.1:9747.")
  private InetSocketAddress listen = new Listening().convert("127.0.0.1");

  @Override
  public Integer call() throws IOException, InterruptedException {
    Selection selection = new Selection(names);
    // A folder that cannot be read is an error now, and not at each scrape.
    selection.report();
    HttpServer server = bind();
    server.setExecutor(Executors.newFixedThreadPool(THREADS));
    server.createContext("/", exchange -> answer(exchange, selection));
    server.start();
    String host = listen.getHostString();
    Terminal.print(
        "http://%s:%s/metrics\n"
            .formatted(
                host.contains(":") ? "[" + host + "]" : host, server.getAddress().getPort()));
    new CountDownLatch(1).await();
    return CommandLine.ExitCode.OK;
  }

  private HttpServer bind() throws IOException {
    // Otherwise a client that stalls would keep a thread for ever.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", PATIENCE_SECONDS);
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", PATIENCE_SECONDS);
    try {
      return HttpServer.create(listen, 0);
    } catch (IOException e) {
      throw new IOException(
          "Cannot listen on %s:%s (%s). Choose another address with --listen."
              .formatted(listen.getHostString(), listen.getPort(), e.getMessage()),
          e);
    }
  }

  private static void answer(HttpExchange exchange, Selection selection) throws IOException {
    try (exchange) {
      if (!"/metrics".equals(exchange.getRequestURI().getPath())) {
        send(exchange, HTTP_NOT_FOUND, "The metrics are at /metrics.\n");
      } else if (!List.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
        exchange.getResponseHeaders().set("Allow", "GET, HEAD");
        send(exchange, HTTP_BAD_METHOD, "Use GET.\n");
      } else {
        sendMetrics(exchange, selection);
      }
    }
  }

  private static void sendMetrics(HttpExchange exchange, Selection selection) throws IOException {
    try {
      Report report = selection.report();
      send(exchange, HTTP_OK, PrometheusFormat.of(report.objects(), report.unreadable().keySet()));
    } catch (RingpipeException e) {
      send(exchange, HTTP_INTERNAL_ERROR, Terminal.printable(e.toString()) + "\n");
    }
  }

  private static void send(HttpExchange exchange, int status, String text) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(status, -1);
    } else {
      byte[] body = text.getBytes(UTF_8);
      exchange.sendResponseHeaders(status, body.length);
      exchange.getResponseBody().write(body);
    }
  }
}
