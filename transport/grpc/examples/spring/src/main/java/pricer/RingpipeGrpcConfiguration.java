package pricer;

import io.ringpipe.grpc.RingpipeServerBuilder;
import java.time.Duration;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.grpc.client.autoconfigure.GrpcClientProperties;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.client.ChannelCredentialsProvider;
import org.springframework.grpc.client.ClientInterceptorsConfigurer;
import org.springframework.grpc.client.DefaultGrpcChannelFactory;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.grpc.client.VirtualTargets;
import org.springframework.grpc.server.DefaultGrpcServerFactory;
import org.springframework.grpc.server.GrpcServerFactory;
import org.springframework.grpc.server.ServerBuilderCustomizer;
import org.springframework.grpc.server.lifecycle.GrpcServerLifecycle;
import org.springframework.grpc.server.service.GrpcServiceConfigurer;
import org.springframework.grpc.server.service.GrpcServiceDiscoverer;

/** Copy this into an application. A server needs the first two beans, and a client the last. */
@Configuration(proxyBeanMethods = false)
public class RingpipeGrpcConfiguration {
  /** Serves the application's services, with their interceptors, in place of Spring's TCP port. */
  @Bean
  GrpcServerFactory ringpipeServerFactory(
      @Value("${ringpipe.grpc.name}") String name,
      GrpcServiceDiscoverer discoverer,
      GrpcServiceConfigurer configurer,
      ObjectProvider<ServerBuilderCustomizer<RingpipeServerBuilder>> customizers) {
    GrpcServerFactory factory =
        new DefaultGrpcServerFactory<>(name, customizers.orderedStream().toList()) {
          @Override
          protected RingpipeServerBuilder newServerBuilder() {
            return RingpipeServerBuilder.forName(name);
          }
        };
    discoverer
        .findServices()
        .forEach(spec -> factory.addService(configurer.configure(spec, factory)));
    return factory;
  }

  @Bean
  GrpcServerLifecycle ringpipeServerLifecycle(
      GrpcServerFactory ringpipeServerFactory, ApplicationEventPublisher events) {
    return new GrpcServerLifecycle(ringpipeServerFactory, Duration.ofSeconds(30), events);
  }

  /** Lets gRPC choose each channel's transport by its target, where Spring would take Netty. */
  @Bean
  GrpcChannelFactory ringpipeChannelFactory(
      GrpcClientProperties properties,
      ClientInterceptorsConfigurer interceptors,
      ChannelCredentialsProvider credentials) {
    DefaultGrpcChannelFactory<?> factory = new DefaultGrpcChannelFactory<>(List.of(), interceptors);
    factory.setCredentialsProvider(credentials);
    factory.setVirtualTargets(
        name -> {
          GrpcClientProperties.Channel channel = properties.getChannel().get(name);
          return VirtualTargets.DEFAULT.getTarget(channel == null ? name : channel.getTarget());
        });
    return factory;
  }
}
