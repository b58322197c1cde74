package io.ringpipe.bench.lane;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.ManyToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/**
 * Does in a worker's JVM what an application does before its busy hour: it uses several kinds of
 * channel with several handlers, so that the compiler cannot assume that there is one of each.
 */
public final class MixedUse {
  /** The system property that asks a worker for it. */
  public static final String PROPERTY = "bench.mixed";

  private static final int MESSAGES = 300_000;
  private static final int CAPACITY = 1 << 18;

  private final UnsafeBuffer message = new UnsafeBuffer(new byte[128]);
  private long sum;

  private final List<MessageHandler> handlers =
      List.of(
          (buffer, offset, length) -> sum += length,
          (buffer, offset, length) -> sum ^= buffer.getLong(offset),
          (buffer, offset, length) -> sum -= buffer.getByte(offset + length - 1));

  private MixedUse() {}

  /** Only Ringpipe and Agrona's rings are used so. The other peers keep their best case. */
  public static void run(Lane lane, Path folder) throws IOException, InterruptedException {
    if (lane.ours()) {
      Path own = Files.createTempDirectory(folder, "mixed");
      new MixedUse().useRingpipe(own);
      IoUtil.delete(own.toFile(), false);
    } else if (lane instanceof AgronaRingLane) {
      new MixedUse().useAgrona();
    }
  }

  private void useRingpipe(Path folder) throws InterruptedException {
    List<Channel<?>> channels =
        List.of(
            Pipe.at(folder.resolve("pipe")).capacity(CAPACITY),
            Ring.at(folder.resolve("ring")).capacity(CAPACITY),
            Broadcast.at(folder.resolve("broadcast")).capacity(CAPACITY));
    List<Receiver> receivers = channels.stream().<Receiver>map(Channel::receiver).toList();
    List<Sender> senders = channels.stream().<Sender>map(Channel::sender).toList();
    for (int i = 0; i < MESSAGES; i++) {
      int kind = i % channels.size();
      exchange(senders.get(kind), receivers.get(kind), i / channels.size());
    }
    senders.forEach(Sender::close);
    receivers.forEach(Receiver::close);
  }

  private void exchange(Sender sender, Receiver receiver, int number) throws InterruptedException {
    if (number % 2 == 0) {
      sender.send(message, 0, lengthOf(number));
      receiver.receive(handlerFor(number), 1);
    } else {
      try (Claim claim = sender.claim(lengthOf(number))) {
        claim.commit();
      }
      receiver.poll(handlerFor(number), 2);
    }
  }

  private void useAgrona() {
    List<RingBuffer> rings =
        List.of(new OneToOneRingBuffer(newRingMemory()), new ManyToOneRingBuffer(newRingMemory()));
    List<org.agrona.concurrent.MessageHandler> ringHandlers =
        List.of(
            (type, buffer, offset, length) -> sum += length,
            (type, buffer, offset, length) -> sum ^= buffer.getLong(offset),
            (type, buffer, offset, length) -> sum -= buffer.getByte(offset + length - 1));
    for (int i = 0; i < MESSAGES; i++) {
      RingBuffer ring = rings.get(i % rings.size());
      ring.write(AgronaRingLane.MESSAGE_TYPE, message, 0, lengthOf(i));
      ring.read(ringHandlers.get(i % ringHandlers.size()), 2);
    }
  }

  private static UnsafeBuffer newRingMemory() {
    return new UnsafeBuffer(
        ByteBuffer.allocateDirect(CAPACITY + RingBufferDescriptor.TRAILER_LENGTH));
  }

  private MessageHandler handlerFor(int number) {
    return handlers.get(number % handlers.size());
  }

  private static int lengthOf(int number) {
    return 16 + number % 101;
  }
}
