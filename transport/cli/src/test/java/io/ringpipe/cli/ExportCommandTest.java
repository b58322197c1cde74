package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.ringpipe.inspect.Status;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import org.junit.jupiter.api.Test;

class ExportCommandTest extends CommandFixture {
  private static HttpURLConnection request(String method, URI uri) throws IOException {
    HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
    connection.setRequestMethod(method);
    return connection;
  }

  private static String scrape(URI uri) throws IOException {
    try (InputStream body = request("GET", uri).getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }

  @Test
  void eachScrapeShowsThePresentAndEveryFormatShowsABlockedSender() throws Exception {
    URI uri = URI.create(start("export --listen 127.0.0.1:0").readLine());
    assertFalse(scrape(uri).contains("orders"));

    Pipe pipe = Pipe.at(sandbox.channel("orders")).capacity(4096);
    PipeWriter writer = sandbox.keep(pipe.writer());
    Background.start(
        () -> {
          while (true) {
            writer.send(new byte[1000]);
          }
        });
    Await.until("it is blocked", () -> Status.at(pipe.path()).orElseThrow().blockage().isPresent());
    assertHas(
        scrape(uri),
        "ringpipe_senders_blocked\\{name=\"orders\",kind=\"pipe\"} 1",
        "ringpipe_senders_blocked_seconds\\{.*cause=\"no_receiver\"} \\d");
    assertHas(run("ls"), "orders +no receiver for \\d");
    assertHas(run("stat orders"), "senders blocked +no receiver for .* since 2");
    assertHas(run("stat orders --json"), "\"blocked\":\\{\"cause\":\"no_receiver\",\"since\":\"2");

    assertEquals(200, request("HEAD", uri).getResponseCode());
    assertEquals(404, request("GET", uri.resolve("/other")).getResponseCode());
    assertEquals(405, request("DELETE", uri).getResponseCode());
    assertExit(1, start("export --listen 127.0.0.1:" + uri.getPort()), "Cannot listen");
  }
}
