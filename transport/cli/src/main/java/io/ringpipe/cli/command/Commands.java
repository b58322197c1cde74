package io.ringpipe.cli.command;

import java.util.List;

/** The list of the commands. */
public final class Commands {
  /** In the order of the help. */
  public static final List<Class<?>> ALL =
      List.of(
          CreateCommand.class,
          SendCommand.class,
          RecvCommand.class,
          PeekCommand.class,
          CallCommand.class,
          RecordCommand.class,
          ReplayCommand.class,
          VerifyCommand.class,
          ReadersCommand.class,
          RetainCommand.class,
          BackupCommand.class,
          RestoreCommand.class,
          RepairCommand.class,
          LsCommand.class,
          StatCommand.class,
          TopCommand.class,
          ExportCommand.class,
          RmCommand.class,
          CleanCommand.class,
          PingCommand.class,
          BridgeCommand.class);

  private Commands() {}
}
