package io.ringpipe.grpc;

/** The longest message and the most metadata that one side accepts, in bytes. */
record Limits(int messageSize, int metadataSize) {
  static final Limits DEFAULT = new Limits(4 << 20, 8 << 10);

  Limits {
    if (messageSize < 0) {
      throw new IllegalArgumentException(
          "maxInboundMessageSize is " + messageSize + ", and cannot be negative.");
    }
    if (metadataSize <= 0) {
      throw new IllegalArgumentException(
          "maxInboundMetadataSize is " + metadataSize + ", and must be positive.");
    }
  }
}
