package io.ringpipe.examples;

import io.ringpipe.Claim;
import io.ringpipe.examples.sbe.MessageHeaderDecoder;
import io.ringpipe.examples.sbe.MessageHeaderEncoder;
import io.ringpipe.examples.sbe.TradeDecoder;
import io.ringpipe.examples.sbe.TradeEncoder;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import org.agrona.DirectBuffer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Simple Binary Encoding with no copy: the flyweights of trades.xml wrap the shared memory. */
@Command(name = "sbe", description = "Encodes SBE messages in a pipe and decodes them in place.")
final class SbeTrades {
  private static final int LENGTH = MessageHeaderEncoder.ENCODED_LENGTH + TradeEncoder.BLOCK_LENGTH;

  private final MessageHeaderEncoder headerEncoder = new MessageHeaderEncoder();
  private final MessageHeaderDecoder headerDecoder = new MessageHeaderDecoder();
  private final TradeEncoder encoder = new TradeEncoder();
  private final TradeDecoder decoder = new TradeDecoder();

  @Command(description = "Sends made-up trades, then ends the stream.")
  void write(@Parameters(paramLabel = "COUNT", description = "How many trades.") int count)
      throws InterruptedException {
    try (PipeWriter out = Pipe.named("trades").writer()) {
      for (int i = 0; i < count; i++) {
        try (Claim claim = out.claim(LENGTH)) {
          encoder.wrapAndApplyHeader(claim.buffer(), 0, headerEncoder);
          encoder.symbol("AAPL").priceCents(58_500L + i).quantity(100);
          claim.commit();
        }
      }
      out.endStream();
    }
  }

  @Command(description = "Prints trades until the stream ends.")
  void read() throws InterruptedException {
    try (PipeReader in = Pipe.named("trades").failOnPeerLoss(true).reader()) {
      while (in.streamState() != PipeReader.StreamState.ENDED) {
        in.receive(this::print, 100);
      }
    }
  }

  private void print(DirectBuffer buffer, int offset, int length) {
    if (length >= LENGTH
        && headerDecoder.wrap(buffer, offset).schemaId() == TradeDecoder.SCHEMA_ID
        && headerDecoder.templateId() == TradeDecoder.TEMPLATE_ID) {
      decoder.wrapAndApplyHeader(buffer, offset, headerDecoder);
      System.out.println(
          decoder.quantity() + " " + decoder.symbol() + " @ " + decoder.priceCents());
    } else {
      System.err.println("Skipped a message of " + length + " bytes that is no trade.");
    }
  }
}
