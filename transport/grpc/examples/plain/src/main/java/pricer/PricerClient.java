package pricer;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import io.ringpipe.grpc.RingpipeChannelBuilder;

/** Makes a call, reads a stream, and makes a call that fails. */
public final class PricerClient {
  private PricerClient() {}

  public static void main(String[] args) throws InterruptedException {
    ManagedChannel channel = RingpipeChannelBuilder.forName("pricer").build();
    PricerGrpc.PricerBlockingStub pricer =
        PricerGrpc.newBlockingStub(channel).withWaitForReady().withDeadlineAfter(60, SECONDS);

    Symbol apple = Symbol.newBuilder().setName("AAPL").build();
    System.out.println("quote " + pricer.quote(apple).getCents());
    pricer.watch(apple).forEachRemaining(price -> System.out.println("tick " + price.getCents()));
    try {
      pricer.quote(Symbol.newBuilder().setName("NONE").build());
    } catch (StatusRuntimeException e) {
      System.out.println(e.getMessage());
    }
    channel.shutdown().awaitTermination(10, SECONDS);
  }
}
