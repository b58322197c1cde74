package io.ringpipe.board;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import org.jspecify.annotations.Nullable;

final class BoardDescription extends AbstractDescription<Board> implements Board {
  private final @Nullable Integer maxKeys;

  BoardDescription(Settings settings) {
    this(settings, null);
  }

  private BoardDescription(Settings settings, @Nullable Integer maxKeys) {
    super(settings);
    this.maxKeys = maxKeys;
  }

  @Override
  protected Board with(Settings changed) {
    return new BoardDescription(changed, maxKeys);
  }

  @Override
  public Format<BoardLayout> format() {
    return BoardLayout.format(maxKeys);
  }

  @Override
  public Board maxKeys(int count) {
    Settings.requireRange("maxKeys", count, 1, BoardLayout.MAX_KEYS);
    return new BoardDescription(settings, count);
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
        format(),
        (segment, layout) -> {
          segment.seats().takeOnly(BoardLayout.WRITER_SEAT, Role.WRITER);
          return new WritingEnd(segment, layout);
        });
  }

  @Override
  public BoardReader reader() {
    return Opener.open(
        settings,
        format(),
        (segment, layout) -> {
          segment.seats().takeAny(BoardLayout.FIRST_READER_SEAT, Role.READER);
          return new ReadingEnd(segment, layout);
        });
  }
}
