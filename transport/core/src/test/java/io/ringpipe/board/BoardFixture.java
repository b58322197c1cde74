package io.ringpipe.board;

import io.ringpipe.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("contract")
@Timeout(120)
abstract class BoardFixture {
  static final int KEYS = 4;
  static final int LONGEST = 64;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  Board board;

  @BeforeEach
  void describe() {
    board = Board.at(sandbox.channel("board")).maxKeys(KEYS).maxMessageSize(LONGEST).seats(4);
  }

  BoardWriter writer() {
    return sandbox.keep(board.writer());
  }

  BoardReader reader() {
    return sandbox.keep(board.reader());
  }
}
