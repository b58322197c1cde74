package io.ringpipe.select;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.RingpipeException;
import io.ringpipe.Waiting;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.PolledEnd;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.end.ThreadCheck;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.internal.wait.Waiter;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The members of a wait set, and the order in which they get their turns. */
final class RoundRobin implements WaitSet {
  /** The result of a round in which nothing happened. */
  private static final int IDLE = -1;

  private final Sleeper sleeper = new Sleeper(this::hasPortablePeer);
  private final Waiter waiter;
  private final CheckTimer peerTimer = new CheckTimer(Environment.SYSTEM.clock());
  private final ThreadCheck threadCheck = new ThreadCheck();

  /** Replaced at each change, so that a turn can change the set under a round. */
  private Member[] members = {};

  private int next;
  private boolean serving;
  private volatile boolean closed;

  private static final class Member {
    final End end;
    final PollLoop loop;
    final Turn turn;
    boolean gone;

    Member(End end, PollLoop loop, Turn turn) {
      this.end = end;
      this.loop = loop;
      this.turn = turn;
    }
  }

  RoundRobin(Waiting waiting) {
    Objects.requireNonNull(waiting, "waiting");
    // A round of many receivers takes long enough to read the clock after each.
    waiter = new Waiter(Environment.SYSTEM.clock(), waiting, null, sleeper, this::slept, 0);
  }

  private void slept() {
    for (Member member : members) {
      member.loop.detector().slept();
    }
  }

  private boolean hasPortablePeer() {
    for (Member member : members) {
      try {
        if (member.loop.lifecycle().segment().mustPoll()) {
          return true;
        }
      } catch (EndClosedException closedMeanwhile) {
        return true; // That keeps the sleep short, and the next round drops the receiver.
      }
    }
    return false;
  }

  @Override
  public void add(Receiver receiver, MessageHandler handler) {
    Objects.requireNonNull(handler, "handler");
    add(receiver, limit -> receiver.poll(handler, limit));
  }

  @Override
  public void add(Receiver receiver, Turn turn) {
    Objects.requireNonNull(turn, "turn");
    requireOpen();
    if (!(Objects.requireNonNull(receiver, "receiver") instanceof ReceivingEnd end)) {
      throw new IllegalArgumentException(
          "A wait set takes only receivers that a channel opened, not a "
              + receiver.getClass().getName()
              + ".");
    }
    join(new Member(end, end.pollLoop(), turn), "receiver");
  }

  @Override
  public void add(Server server, RequestHandler handler) {
    Objects.requireNonNull(handler, "handler");
    requireOpen();
    if (!(Objects.requireNonNull(server, "server") instanceof PolledEnd end)) {
      throw new IllegalArgumentException(
          "A wait set takes only servers that a service opened, not a "
              + server.getClass().getName()
              + ".");
    }
    join(new Member(end, end.pollLoop(), limit -> server.poll(handler, limit)), "server");
  }

  private void join(Member member, String role) {
    if (find(member.end) != null) {
      throw new IllegalArgumentException(
          "This "
              + role
              + " of "
              + member.end.path()
              + " is in the wait set already. Remove it first.");
    }
    Member[] more = Arrays.copyOf(members, members.length + 1);
    more[members.length] = member;
    replaceMembers(more);
  }

  @Override
  public boolean remove(Receiver receiver) {
    return drop(find(receiver));
  }

  @Override
  public boolean remove(Server server) {
    return drop(find(server));
  }

  private boolean drop(@Nullable Member member) {
    if (member == null) {
      return false;
    }
    replaceMembers(Arrays.stream(members).filter(other -> other != member).toArray(Member[]::new));
    member.gone = true;
    return true;
  }

  private void replaceMembers(Member[] changed) {
    threadCheck.enter();
    members = changed;
    sleeper.watch(
        Arrays.stream(changed).map(each -> each.loop.doorbell()).toArray(Doorbell[]::new));
    threadCheck.exit();
  }

  private @Nullable Member find(End end) {
    for (Member member : members) {
      if (member.end.equals(end)) {
        return member;
      }
    }
    return null;
  }

  @Override
  public boolean contains(Receiver receiver) {
    return find(receiver) != null;
  }

  @Override
  public boolean contains(Server server) {
    return find(server) != null;
  }

  @Override
  public boolean isEmpty() {
    return members.length == 0;
  }

  @Override
  public int poll(int limit) {
    Settings.requireRange("limit", limit, 0, Integer.MAX_VALUE);
    enter();
    try {
      return limit == 0 ? 0 : Math.max(0, round(limit, false, false));
    } finally {
      exit();
    }
  }

  @Override
  public int receive(int limit) throws InterruptedException {
    return receive(limit, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public int receive(int limit, long timeout, TimeUnit unit) throws InterruptedException {
    Settings.requireRange("limit", limit, 1, Integer.MAX_VALUE);
    enter();
    try {
      waiter.begin(unit.toNanos(timeout));
      while (!isEmpty()) {
        int count = round(limit, true, peerTimer.isDue());
        if (count != IDLE) {
          return count;
        }
        if (!waiter.pause()) {
          break;
        }
        peerTimer.readClockNextTime();
        requireOpen();
      }
      return 0;
    } finally {
      exit();
    }
  }

  private int round(int limit, boolean blocking, boolean checksPeers) {
    Member[] order = members;
    long total = IDLE;
    for (int turns = 0; turns < order.length && !closed; turns++) {
      // Moved on before the turn, so that one which throws goes to the back.
      int index = next < order.length ? next : 0;
      next = index + 1;
      Member member = order[index];
      int count = serve(member, limit, checksPeers);
      if (count != IDLE) {
        if (count == 0 && blocking && !member.gone) {
          // The receiver stays in the set, since another stream may follow.
          member.loop.reportBrokenStream();
        }
        total = Math.max(0, total) + count;
      }
    }
    return (int) Math.min(total, Integer.MAX_VALUE);
  }

  private int serve(Member member, int limit, boolean checksPeers) {
    try {
      return !member.gone && hasWork(member, checksPeers)
          ? Math.max(0, member.turn.serve(limit))
          : IDLE;
    } catch (EndClosedException e) {
      if (!member.loop.lifecycle().isClosed()) {
        throw e; // It is about another end, which the turn used.
      }
      drop(member);
      return 0;
    }
  }

  private boolean hasWork(Member member, boolean checksPeers) {
    try {
      if (member.loop.hasWork()) {
        return true;
      }
      if (checksPeers) {
        member.loop.requirePeerOrWork();
      }
      return false;
    } catch (RingpipeException e) {
      drop(member);
      throw e;
    }
  }

  private void enter() {
    requireOpen();
    threadCheck.enter();
    if (serving) {
      threadCheck.exit();
      throw new IllegalStateException(
          "This wait set is in use, by another thread or by the call that runs this turn.");
    }
    serving = true;
  }

  private void exit() {
    serving = false;
    threadCheck.exit();
  }

  private void requireOpen() {
    if (closed) {
      throw new EndClosedException("This wait set is closed. Create a new one.");
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
