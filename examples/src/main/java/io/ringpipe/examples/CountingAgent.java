package io.ringpipe.examples;

import io.ringpipe.MessageHandler;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeReader.StreamState;
import java.util.concurrent.Callable;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentRunner;
import org.agrona.concurrent.AgentTerminationException;
import org.agrona.concurrent.BackoffIdleStrategy;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

/** An Agrona agent. A poll never blocks and returns a work count, so it is the duty cycle. */
final class CountingAgent implements Agent {
  private final PipeReader in;
  private long messages;
  private long bytes;
  private StreamState state = StreamState.OPEN;
  private final MessageHandler counter = (buffer, offset, length) -> bytes += length;

  private CountingAgent(PipeReader in) {
    this.in = in;
  }

  @Override
  public int doWork() {
    int count = in.poll(counter, 100);
    messages += count;
    if (count == 0 && (state = in.streamState()) != StreamState.OPEN) {
      throw new AgentTerminationException();
    }
    return count;
  }

  @Override
  public String roleName() {
    return "counter";
  }

  @Command(name = "agent", description = "Counts the stream of \"sbe write\" in an AgentRunner.")
  static final class Launcher implements Callable<Integer> {
    @Override
    public Integer call() throws InterruptedException {
      try (PipeReader in = Pipe.named("trades").reader()) {
        CountingAgent agent = new CountingAgent(in);
        try (var runner = new AgentRunner(new BackoffIdleStrategy(), Launcher::stop, null, agent)) {
          AgentRunner.startOnThread(runner).join();
        }
        System.out.println(agent.messages + " messages, " + agent.bytes + " bytes, " + agent.state);
        return agent.state == StreamState.ENDED ? ExitCode.OK : ExitCode.SOFTWARE;
      }
    }

    /** A runner calls again after an error, and a removed or damaged pipe would fail for ever. */
    private static void stop(Throwable error) {
      if (!(error instanceof AgentTerminationException)) {
        System.err.println("agent: " + error.getMessage());
        Thread.currentThread().interrupt();
      }
    }
  }
}
