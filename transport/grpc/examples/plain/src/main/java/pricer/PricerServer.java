package pricer;

import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.ringpipe.grpc.RingpipeServerBuilder;
import java.io.IOException;

/** Serves made-up prices until it is stopped. */
public final class PricerServer extends PricerGrpc.PricerImplBase {
  public static void main(String[] args) throws IOException, InterruptedException {
    ServerBuilder<?> builder = RingpipeServerBuilder.forName("pricer");
    Server server = builder.addService(new PricerServer()).build().start();
    Runtime.getRuntime().addShutdownHook(new Thread(server::shutdown));
    System.out.println("Listening at " + server.getListenSockets().get(0));
    server.awaitTermination();
  }

  @Override
  public void quote(Symbol symbol, StreamObserver<Price> reply) {
    if (!symbol.getName().equals("AAPL")) {
      reply.onError(Status.NOT_FOUND.withDescription(symbol.getName()).asException());
      return;
    }
    reply.onNext(Price.newBuilder().setCents(18_950).build());
    reply.onCompleted();
  }

  @Override
  public void watch(Symbol symbol, StreamObserver<Price> prices) {
    for (int tick = 1; tick <= 3; tick++) {
      prices.onNext(Price.newBuilder().setCents(18_950 + tick).build());
    }
    prices.onCompleted();
  }
}
