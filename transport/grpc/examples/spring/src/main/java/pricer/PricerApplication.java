package pricer;

import io.grpc.BindableService;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.protobuf.services.ChannelzService;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.grpc.server.GlobalServerInterceptor;

/** Starts a server, checks its health through a channel of Spring's, and stops. */
@SpringBootApplication
public class PricerApplication {
  public static void main(String[] args) {
    try (ConfigurableApplicationContext context =
        SpringApplication.run(PricerApplication.class, args)) {
      HealthGrpc.HealthBlockingStub health =
          HealthGrpc.newBlockingStub(
              context.getBean(GrpcChannelFactory.class).createChannel("pricer"));
      System.out.println(health.check(HealthCheckRequest.getDefaultInstance()).getStatus());
    }
  }

  /** Stands for the application's own services. Spring adds health checking beside them. */
  @Bean
  BindableService channelz() {
    return ChannelzService.newInstance(100);
  }

  @Bean
  @GlobalServerInterceptor
  ServerInterceptor accessLog() {
    return new ServerInterceptor() {
      @Override
      public <Q, A> ServerCall.Listener<Q> interceptCall(
          ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        System.out.println("Called at " + call.getAttributes().get(Grpc.TRANSPORT_ATTR_LOCAL_ADDR));
        return next.startCall(call, headers);
      }
    };
  }
}
