package io.ringpipe.pipe;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractChannel;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import java.io.InputStream;

final class PipeDescription extends AbstractChannel<Pipe> implements Pipe {
  PipeDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected Pipe with(Settings changed) {
    return new PipeDescription(changed);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return PipeLayout.FORMAT;
  }

  @Override
  public Pipe preallocate(boolean all) {
    return with(settings.withPreallocate(all));
  }

  @Override
  public PipeWriter writer() {
    return openWriter(false);
  }

  private WritingEnd openWriter(boolean beginsStream) {
    return Opener.open(
        settings,
        PipeLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeOnly(PipeLayout.WRITER_SEAT, Role.WRITER);
          WritingEnd end = new WritingEnd(segment, layout);
          if (beginsStream) {
            end.beginStream();
          }
          return end;
        });
  }

  @Override
  public ReadingEnd reader() {
    return Opener.open(
        settings,
        PipeLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeOnly(PipeLayout.READER_SEAT, Role.READER);
          return new ReadingEnd(segment, layout);
        });
  }

  @Override
  public PipeOutputStream outputStream() {
    return new PipeOutputStream(openWriter(true));
  }

  @Override
  public InputStream inputStream() {
    return new PipeInputStream(reader());
  }

  @Override
  public Sender sender() {
    return writer();
  }

  @Override
  public Receiver receiver() {
    return reader();
  }
}
