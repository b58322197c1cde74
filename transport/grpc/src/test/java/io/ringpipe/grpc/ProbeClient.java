package io.ringpipe.grpc;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.ringpipe.grpc.probe.Answer;
import io.ringpipe.grpc.probe.Ask;
import io.ringpipe.grpc.probe.ProbeGrpc;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A JVM that starts calls which never end, each on a connection of its own. */
final class ProbeClient {
  private ProbeClient() {}

  /** Takes the transport, the file, the port, "hang" or "flood", a text and a number of calls. */
  public static void main(String[] args) throws IOException {
    List<ManagedChannel> channels = new ArrayList<>();
    for (int i = 0; i < Integer.parseInt(args[5]); i++) {
      ManagedChannel channel =
          Transport.valueOf(args[0]).channel(Path.of(args[1]), Integer.parseInt(args[2])).build();
      channels.add(channel);
      Ask ask = Ask.newBuilder().setText(args[4]).setHang(true).addSizes(50_000).build();
      boolean floods = args[3].equals("flood");
      ClientCall<Ask, Answer> call =
          channel.newCall(
              floods ? ProbeGrpc.getFloodMethod() : ProbeGrpc.getUnaryMethod(),
              CallOptions.DEFAULT);
      call.start(new ClientCall.Listener<>() {}, new Metadata());
      call.request(Integer.MAX_VALUE);
      call.sendMessage(ask);
      call.halfClose();
    }
    System.in.readAllBytes();
    channels.forEach(ManagedChannel::shutdownNow);
  }
}
