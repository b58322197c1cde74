package io.ringpipe.bench.lane;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Family;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.EnumSet;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Ringpipe's channels, through the public API and with default settings wherever those fit. */
final class RingpipeLane extends Lane {
  private static final int RING_DEFAULT_MAX_MESSAGE = 1 << 10;
  private static final int DEFAULT_MAX_MESSAGE = 64 << 10;

  /** Longer than any gap within a turn, and too short to count when the turn is over. */
  private static final long RECEIVE_TIMEOUT_MICROS = 45;

  /** A channel, and how it is used. */
  enum Form {
    PIPE("pipe", Family.PIPE),
    RING("ring", Family.QUEUE),
    IN_ORDER("ring-in-order", Family.QUEUE),
    SINGLE_PRODUCER("ring-single-producer", Family.QUEUE),
    BROADCAST("broadcast", Family.FAN_OUT),
    LOSSY("broadcast-lossy", Family.LOSSY);

    private final String label;
    private final Family family;

    Form(String label, Family family) {
      this.label = label;
      this.family = family;
    }
  }

  /** Which of the API's calls carry the messages. */
  enum Calls {
    TRY_SEND_AND_POLL,
    CLAIM_AND_POLL,
    SEND_AND_RECEIVE
  }

  private final Form form;
  private final Calls calls;

  RingpipeLane(Form form, Calls calls) {
    this(form, calls, "");
  }

  private RingpipeLane(Form form, Calls calls, String suffix) {
    super(
        "ringpipe-" + form.label + suffix + (calls == Calls.SEND_AND_RECEIVE ? "/blocking" : ""),
        calls == Calls.CLAIM_AND_POLL,
        form.family);
    this.form = form;
    this.calls = calls;
  }

  static RingpipeLane twinOfPipe() {
    return new RingpipeLane(Form.PIPE, Calls.TRY_SEND_AND_POLL, Lanes.TWIN);
  }

  private boolean isTwin() {
    return name().endsWith(Lanes.TWIN);
  }

  @Override
  public boolean ours() {
    return true;
  }

  @Override
  public boolean allowsManySenders() {
    return form == Form.RING || form == Form.IN_ORDER;
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    Obstacles obstacles = new Obstacles(scenario);
    if (!allowsManySenders()) {
      obstacles.oneSender();
    }
    return (switch (form.family) {
          case PIPE -> obstacles.oneReceiver();
          case QUEUE -> obstacles.when(scenario.topology().fanOut(), "one receiver for a message");
          case FAN_OUT, LOSSY, JOURNAL -> obstacles.noWorkSharing();
        })
        .first();
  }

  @Override
  public boolean routine(Scenario scenario) {
    Measure measure = scenario.measure();
    boolean smallRate = measure == Measure.RATE && scenario.size().equals(Size.SMALL);
    boolean secondary = !claims() && scenario.isPrimary();
    boolean basicShape =
        scenario.isHeadline() || measure == Measure.ROUND_TRIP || measure == Measure.IN_FLIGHT;
    if (isTwin() || calls == Calls.SEND_AND_RECEIVE) {
      return basicShape && EnumSet.of(Form.PIPE, Form.RING, Form.BROADCAST).contains(form);
    }
    return switch (form) {
      case PIPE, RING, BROADCAST ->
          !claims()
              || basicShape
              || measure == Measure.SPARSE_CLAIM
              || measure == Measure.CALL
              || (scenario.suitsClaims() && scenario.topology().isPair());
      case IN_ORDER ->
          secondary && (smallRate || measure == Measure.ROUND_TRIP || measure == Measure.KILL);
      case SINGLE_PRODUCER -> secondary && smallRate;
      case LOSSY ->
          secondary
              && !measure.blocks()
              && measure != Measure.KILL
              && !measure.isUncheckedByDefault();
    };
  }

  @Override
  public Outlet sender(Link link) {
    Channel<?> channel = describe(link);
    Sender sender =
        link.setup().use() == Setup.Use.SHARED ? channel.sharedSender() : channel.sender();
    boolean claims = claims();
    boolean blocks = calls == Calls.SEND_AND_RECEIVE;
    return new Outlet() {
      @Override
      public boolean trySend(Source source) throws IOException {
        if (blocks) {
          send(sender, source);
          return true;
        }
        if (!claims) {
          return sender.trySend(source.buffer(), source.offset(), source.length());
        }
        Claim claim = sender.tryClaim(source.length());
        if (claim == null) {
          return false;
        }
        source.writeTo(claim.buffer(), 0);
        claim.commit();
        return true;
      }

      @Override
      public void abandon(int length) {
        Link.await(() -> sender.tryClaim(length) != null);
      }

      @Override
      public void detach() {
        sender.close();
      }
    };
  }

  private static void send(Sender sender, Source source) throws IOException {
    try {
      sender.send(source.buffer(), source.offset(), source.length());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  @Override
  public Inlet receiver(Link link, Verifier verifier) {
    Receiver receiver = describe(link).receiver();
    MessageHandler handler = verifier::onMessage;
    boolean blocks = link.setup().use().blocks();
    boolean waitsBriefly = calls == Calls.SEND_AND_RECEIVE && !blocks;
    return new Inlet() {
      @Override
      public int poll(int limit) throws InterruptedException {
        if (waitsBriefly) {
          return receiver.receive(handler, limit, RECEIVE_TIMEOUT_MICROS, TimeUnit.MICROSECONDS);
        }
        return blocks ? receiver.receive(handler, limit) : receiver.poll(handler, limit);
      }

      @Override
      public boolean waitsBriefly() {
        return waitsBriefly;
      }

      @Override
      public void detach() {
        receiver.close();
      }
    };
  }

  private Channel<?> describe(Link link) {
    Setup setup = link.setup();
    Channel<?> channel =
        switch (form) {
          case PIPE -> Pipe.at(link.path());
          case RING ->
              setup.use() == Setup.Use.LEASED ? ring(link).mode(Ring.Mode.LEASED) : ring(link);
          case IN_ORDER -> ring(link).mode(Ring.Mode.IN_ORDER);
          case SINGLE_PRODUCER -> ring(link).mode(Ring.Mode.SINGLE_PRODUCER);
          case BROADCAST -> broadcast(link);
          case LOSSY -> broadcast(link).lossy(true);
        };
    int defaultMax = form.family == Family.QUEUE ? RING_DEFAULT_MAX_MESSAGE : DEFAULT_MAX_MESSAGE;
    if (setup.size().max() > defaultMax) {
      channel = channel.maxMessageSize(setup.size().max());
    }
    if (setup.capacity() > 0) {
      channel = channel.capacity(setup.capacity());
    }
    return setup.use() == Setup.Use.SLEEP ? channel.waiting(Waiting.SLEEP) : channel;
  }

  private static Ring ring(Link link) {
    Ring ring = Ring.at(link.path());
    return link.setup().seats() > 0 ? ring.seats(link.setup().seats()) : ring;
  }

  private static Broadcast broadcast(Link link) {
    Broadcast broadcast = Broadcast.at(link.path());
    return link.setup().seats() > 0 ? broadcast.seats(link.setup().seats()) : broadcast;
  }
}
