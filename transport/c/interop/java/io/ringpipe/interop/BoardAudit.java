package io.ringpipe.interop;

import static io.ringpipe.interop.Audit.require;

import java.util.List;

/** A board's watermark only rises, and no value is older than the watermark says. */
record BoardAudit() implements Audit {
  @Override
  public void check(List<History> senders, List<History> receivers) {
    for (History receiver : receivers) {
      long watermark = 0;
      for (Log.Entry entry : receiver.entries()) {
        Audit.requireSent(senders, entry.id());
        require(entry.sequence() > watermark, "follows a watermark that fell", entry.id());
        watermark = entry.sequence();
        require(entry.id() >= watermark, "is older than the watermark", entry.id());
      }
    }
  }

  @Override
  public boolean fansOut() {
    return true;
  }
}
