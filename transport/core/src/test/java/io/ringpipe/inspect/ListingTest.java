package io.ringpipe.inspect;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.UnsupportedFormatException;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Timeout(120)
class ListingTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void aMissingFolderIsEmptyAndIsNotCreated() {
    Path folder = sandbox.scratch("absent");
    assertEquals(List.of(), Listing.of(folder).objects());
    assertFalse(Files.exists(folder));
  }

  @Test
  void badFilesAreReportedAndForeignOnesLeftOut() throws IOException {
    Variant.RING.small(sandbox.channel("z")).create();
    Pipe.at(sandbox.channel("a")).capacity(4096).create();
    byte[] whole = Files.readAllBytes(sandbox.channel("a"));
    Path cut = Files.write(sandbox.channel("cut"), Arrays.copyOf(whole, whole.length / 2));
    whole[8]++;
    Path newer = Files.write(sandbox.channel("newer"), whole);
    Files.writeString(sandbox.channel("notes.txt"), "Not a channel");
    Files.createFile(sandbox.channel("empty"));
    Files.createDirectory(sandbox.channel("folder"));
    Files.createSymbolicLink(sandbox.channel("link"), sandbox.channel("a"));

    Listing listing = Listing.of(sandbox.folder());
    assertEquals(List.of("a", "z"), listing.objects().stream().map(Status::name).toList());
    assertEquals(List.of(cut, newer), List.copyOf(listing.unreadable().keySet()));
    assertInstanceOf(DamagedChannelException.class, listing.unreadable().get(cut));
    assertInstanceOf(UnsupportedFormatException.class, listing.unreadable().get(newer));
  }

  @Test
  void noWordInUseCanSpoilAListingWhateverItIsChangedTo() throws Exception {
    for (Variant variant : List.of(Variant.PIPE, Variant.RING, Variant.BROADCAST)) {
      var channel = variant.small(sandbox.channel(variant.name())).label("");
      try (var receiver = channel.receiver();
          var sender = channel.sender()) {
        for (int i = 0; i < 40; i++) {
          sender.send(new byte[100]);
          if (i >= 5) {
            receiver.receive();
          }
        }
      }
    }
    try (BoardWriter writer = Board.at(sandbox.channel("board")).maxKeys(4).writer()) {
      writer.put(1, new byte[10]);
    }
    SharedMutex.at(sandbox.channel("mutex")).open().close();
    Path folder = Files.createDirectory(sandbox.scratch("damaged"));

    int reported = 0;
    for (Status original : Listing.of(sandbox.folder()).objects()) {
      byte[] whole = Files.readAllBytes(original.path());
      for (int offset = 128; offset <= whole.length - Long.BYTES; offset += Long.BYTES) {
        long word = ByteBuffer.wrap(whole).order(ByteOrder.LITTLE_ENDIAN).getLong(offset);
        if (word == 0) {
          continue;
        }
        for (long bad : new long[] {-1, Long.MIN_VALUE, Long.MAX_VALUE, word + 1, word ^ 1 << 20}) {
          ByteBuffer damaged = ByteBuffer.wrap(whole.clone()).order(ByteOrder.LITTLE_ENDIAN);
          Files.write(folder.resolve("c"), damaged.putLong(offset, bad).array());
          Listing listing = Listing.of(folder);
          assertEquals(1, listing.objects().size() + listing.unreadable().size());
          reported += listing.unreadable().size();
        }
      }
    }
    assertTrue(reported > 0, "No damage was noticed");
  }
}
