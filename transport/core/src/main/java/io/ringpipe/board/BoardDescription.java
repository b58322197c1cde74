package io.ringpipe.board;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;

final class BoardDescription extends AbstractDescription<Board> implements Board {
  BoardDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected Board with(Settings changed) {
    return new BoardDescription(changed);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return BoardLayout.FORMAT;
  }

  @Override
  public Board maxKeys(int count) {
    Settings.requireRange("maxKeys", count, 1, BoardLayout.MAX_KEYS);
    return with(settings.withMode(count));
  }

  @Override
  public Board maxMessageSize(int bytes) {
    return with(settings.withMaxMessageSize(bytes));
  }

  @Override
  public Board seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public BoardWriter writer() {
    return Opener.open(
        settings,
        BoardLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeOnly(BoardLayout.WRITER_SEAT, Role.WRITER);
          return new WritingEnd(segment, layout);
        });
  }

  @Override
  public BoardReader reader() {
    return Opener.open(
        settings,
        BoardLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeAny(BoardLayout.FIRST_READER_SEAT, Role.READER);
          return new ReadingEnd(segment, layout);
        });
  }
}
