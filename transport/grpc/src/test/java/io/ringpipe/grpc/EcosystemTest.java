package io.ringpipe.grpc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.opentelemetry.GrpcOpenTelemetry;
import io.grpc.opentelemetry.InternalGrpcOpenTelemetry;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.grpc.reflection.v1.ServiceResponse;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.propagation.ContextPropagators;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import io.ringpipe.grpc.probe.ProbeGrpc;
import io.ringpipe.testing.Await;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What is built on gRPC works through the transport unchanged. */
@Timeout(Await.DEADLINE_SECONDS)
class EcosystemTest extends GrpcTestBase {
  @Test
  void healthCanBeCheckedAndWatched() throws Exception {
    HealthStatusManager health = new HealthStatusManager();
    start(serverBuilder().addService(health.getHealthService()));
    HealthGrpc.HealthBlockingStub stub = HealthGrpc.newBlockingStub(open());
    HealthCheckRequest whole = HealthCheckRequest.getDefaultInstance();
    assertEquals(ServingStatus.SERVING, stub.check(whole).getStatus());

    Iterator<HealthCheckResponse> changes = stub.watch(whole);
    assertEquals(ServingStatus.SERVING, changes.next().getStatus());
    health.setStatus("", ServingStatus.NOT_SERVING);
    assertEquals(ServingStatus.NOT_SERVING, changes.next().getStatus());
  }

  @Test
  void reflectionListsTheServices() throws Exception {
    start(serverBuilder().addService(ProtoReflectionServiceV1.newInstance()));
    var call = ServerReflectionGrpc.newBlockingV2Stub(open()).serverReflectionInfo();
    assertTrue(call.write(ServerReflectionRequest.newBuilder().setListServices("").build()));
    ServerReflectionResponse response = call.read();
    assertTrue(
        response.getListServicesResponse().getServiceList().stream()
            .map(ServiceResponse::getName)
            .anyMatch(ProbeGrpc.SERVICE_NAME::equals));
  }

  @Test
  void theServersSpanIsAChildOfTheClients() throws Exception {
    InMemorySpanExporter spans = InMemorySpanExporter.create();
    OpenTelemetrySdk sdk =
        OpenTelemetrySdk.builder()
            .setTracerProvider(
                SdkTracerProvider.builder()
                    .addSpanProcessor(SimpleSpanProcessor.create(spans))
                    .build())
            .setPropagators(ContextPropagators.create(W3CTraceContextPropagator.getInstance()))
            .build();
    GrpcOpenTelemetry.Builder settings = GrpcOpenTelemetry.newBuilder().sdk(sandbox.keep(sdk));
    InternalGrpcOpenTelemetry.enableTracing(settings, true);
    GrpcOpenTelemetry telemetry = settings.build();
    RingpipeServerBuilder server = serverBuilder();
    RingpipeChannelBuilder channel = RingpipeChannelBuilder.forPath(file());
    telemetry.configureServerBuilder(server);
    telemetry.configureChannelBuilder(channel);
    start(server);
    assertEquals("3>3", echo(open(channel), 3));

    Await.until("three spans have ended", () -> spans.getFinishedSpanItems().size() == 3);
    Map<String, SpanData> byName = new TreeMap<>();
    spans.getFinishedSpanItems().forEach(span -> byName.put(span.getName(), span));
    SpanData attempt = byName.get("Attempt.ringpipe.probe.Probe.Unary");
    SpanData served = byName.get("Recv.ringpipe.probe.Probe.Unary");
    assertEquals(attempt.getSpanId(), served.getParentSpanId());
    assertFalse(served.getEvents().isEmpty(), "Its messages are traced");
  }
}
