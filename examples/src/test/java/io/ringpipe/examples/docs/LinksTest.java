package io.ringpipe.examples.docs;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every relative link in the manual leads to a file, and every anchor to a heading in it. */
class LinksTest {
  private static List<String> brokenLinksIn(Path page) throws IOException {
    List<String> broken = new ArrayList<>();
    for (Page.Link link : new Page(page).links()) {
      if (!Files.exists(link.file()) || !hasItsAnchor(link)) {
        broken.add(link.text());
      }
    }
    return broken;
  }

  private static boolean hasItsAnchor(Page.Link link) throws IOException {
    return link.anchor().isEmpty()
        || (Manual.isPage(link.file()) && new Page(link.file()).anchors().contains(link.anchor()));
  }

  @Test
  void everyLinkAndAnchorResolves() throws IOException {
    List<String> broken = new ArrayList<>();
    for (Path page : Manual.pages()) {
      brokenLinksIn(page).forEach(link -> broken.add(Manual.ROOT.relativize(page) + ": " + link));
    }
    assertEquals("", String.join("\n", broken));
  }

  @Test
  void aMissingFileOrHeadingIsReported(@TempDir Path folder) throws IOException {
    Files.writeString(
        folder.resolve("other.md"),
        """
        # `ls`, stat and top
        ## Twice
        ## Twice
        ```sh
        # comment
        ```
        """);
    Path page = Files.createDirectory(folder.resolve("guides")).resolve("page.md");
    Files.writeString(
        page,
        """
        # Here
        Good: [a](#here), [b](../other.md#ls-stat-and-top), [c](../other.md#twice-1), [d](..).
        Not checked: [e](https://example.org/page.md), `calls[0](x)`.
        Bad: [f](other.md), [g](#there), [h](../other.md#comment), ![i](chart.svg "A chart").
        """);
    assertEquals(
        List.of("other.md", "#there", "../other.md#comment", "chart.svg"), brokenLinksIn(page));
  }
}
