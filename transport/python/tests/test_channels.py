"""Sending and receiving, on every kind of channel."""

import copy
import math
import pickle
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest

import ringpipe
from support import PATIENCE, Cli, fill

Ends = tuple[ringpipe.Sender, ringpipe.Receiver]


@pytest.fixture(params=["pipe", "ring", "broadcast"])
def ends(request: pytest.FixtureRequest) -> Iterator[Ends]:
    sizes = {"capacity": 1 << 18, "max_message_size": 256}
    if request.param == "pipe":
        pipe = ringpipe.Pipe("c", **sizes)
        sender, receiver = pipe.writer(), pipe.reader()
    elif request.param == "ring":
        ring = ringpipe.Ring("c", **sizes)
        sender, receiver = ring.producer(), ring.consumer()
    else:
        broadcast = ringpipe.Broadcast("c", **sizes)
        sender, receiver = broadcast.publisher(), broadcast.subscriber()
    with sender, receiver:
        yield sender, receiver


def test_any_contiguous_buffer_arrives_as_bytes(ends: Ends) -> None:
    sender, receiver = ends
    for message in (b"", b"a", bytearray(b"bc"), memoryview(b"xdef")[1:], np.eye(3), bytes(256)):
        sender.send(message)
        received = receiver.receive(timeout=PATIENCE)
        assert type(received) is bytes
        assert received == bytes(message)


def test_bad_arguments_send_nothing(ends: Ends) -> None:
    sender, receiver = ends
    with pytest.raises(TypeError, match="bytes-like"):
        sender.send("text")
    with pytest.raises(ValueError, match="contiguous"):
        sender.send(np.arange(8)[::2])
    with pytest.raises(ringpipe.MessageTooLargeError, match="257"):
        sender.send(bytes(257))
    with pytest.raises(ValueError, match="NaN"):
        sender.send(b"x", timeout=math.nan)
    with pytest.raises(TypeError, match="number"):
        sender.send(b"x", timeout="1")
    with pytest.raises(TypeError, match="'message'"):
        sender.send(timeout=1)
    with pytest.raises(TypeError, match="'wait'"):
        sender.send(b"x", wait=1)
    with pytest.raises(TypeError, match="at most 2"):
        sender.send(b"x", 1, 2)
    with pytest.raises(TypeError, match="repeated"):
        receiver.receive(0, timeout=0)
    with pytest.raises(TimeoutError):
        receiver.receive(0)


@pytest.mark.parametrize("timeout", [-1, 0, 0.01, 0.12])
def test_an_empty_channel_times_out_no_sooner_than_asked(ends: Ends, timeout: float) -> None:
    began = time.monotonic()
    with pytest.raises(TimeoutError, match=ends[1].path):
        ends[1].receive(timeout)
    assert time.monotonic() - began >= timeout


def test_a_full_channel_times_out_and_loses_nothing(ends: Ends) -> None:
    sender, receiver = ends
    count = fill(sender)
    with pytest.raises(TimeoutError):
        sender.send(bytes(64), timeout=0.01)
    assert count > 0
    assert [receiver.receive(math.inf) for _ in range(count)] == [bytes(64)] * count
    with pytest.raises(TimeoutError):
        receiver.receive(0)


def test_a_message_carries_its_type(ends: Ends) -> None:
    sender, receiver = ends
    sender.type = 65535
    for bad in (-1, 65536, 2**80):
        with pytest.raises(ValueError, match="65535"):
            sender.type = bad
    sender.send(b"x")
    receiver.receive(0)
    assert (sender.type, receiver.type, receiver.redelivered) == (65535, 65535, False)


def test_a_claim_is_committed_whole_or_in_part_or_not_at_all(ends: Ends) -> None:
    sender, receiver = ends
    with sender.claim(3) as claim:
        claim.buffer[:] = b"all"
    with sender.claim(64) as claim:
        claim.buffer[:4] = b"part"
        claim.commit(4)
    with sender.claim(8) as claim:
        claim.abort()
    with pytest.raises(KeyError), sender.claim(8):
        raise KeyError
    with pytest.raises(ValueError, match="9"), sender.claim(8) as claim:
        claim.commit(9)
    with sender.claim(0):
        pass
    assert [receiver.receive(0) for _ in range(3)] == [b"all", b"part", b""]
    with pytest.raises(TimeoutError):
        receiver.receive(0)


def test_a_committed_claim_cannot_be_written(ends: Ends) -> None:
    with ends[0].claim(1) as claim:
        buffer = claim.buffer
    with pytest.raises(ValueError, match="released"):
        buffer[0] = 1
    with pytest.raises(RuntimeError, match="not open"):
        claim.commit()


def test_a_view_consumes_only_if_its_block_succeeds(ends: Ends) -> None:
    sender, receiver = ends
    sender.send(b"first")
    sender.send(b"second")
    with pytest.raises(KeyError), receiver.view(0):
        raise KeyError
    with receiver.view(0) as view:
        assert (view, view.readonly) == (b"first", True)
        with pytest.raises(RuntimeError, match="open view"):
            receiver.receive(0)
    with pytest.raises(ValueError, match="released"):
        bytes(view)
    assert receiver.receive(0) == b"second"


def test_a_view_shows_the_file_itself(ends: Ends) -> None:
    sender, receiver = ends
    sender.send(b"needle-1")
    with receiver.view(0) as view, Path(receiver.path).open("r+b") as file:
        file.seek(file.read().index(b"needle-1"))
        file.write(b"needle-2")
        file.flush()
        assert view == b"needle-2"


def test_arrays_keep_their_memory_mapped_after_the_ends_close(ends: Ends) -> None:
    sender, receiver = ends
    with sender.claim(32) as claim:
        written = np.frombuffer(claim.buffer, np.int64)
        written[:] = [1, 2, 3, 4]
    with receiver.view(0) as view:
        read = np.frombuffer(view, np.int64)
        assert read.tolist() == [1, 2, 3, 4]
        assert not read.flags.writeable
    sender.close()
    receiver.close()
    stored = Path(sender.path).read_bytes()
    written[:] = 7
    assert len(read.tolist()) == 4
    assert Path(sender.path).read_bytes() == stored


def test_a_closed_end_says_so(ends: Ends) -> None:
    sender, receiver = ends
    sender.close()
    receiver.close()
    assert sender.closed
    assert "closed" in repr(sender)
    for call in (lambda: sender.send(b""), receiver.receive, lambda: next(receiver)):
        with pytest.raises(ringpipe.EndClosedError, match=sender.path):
            call()


def test_descriptions_can_be_pickled_and_ends_cannot(ends: Ends) -> None:
    ring = ringpipe.Ring("jobs", seats=4)
    assert pickle.loads(pickle.dumps(ring)) == ring
    with pytest.raises(TypeError, match="description"):
        copy.copy(ends[0])


def test_iteration_stops_at_the_end_of_each_stream() -> None:
    with ringpipe.Pipe("p").writer() as out, ringpipe.Pipe("p").reader() as source:
        out.send(b"a")
        out.send(b"")
        out.end_stream()
        out.end_stream()
        out.end_stream()
        out.send(b"b")
        out.abort_stream()
        out.send(b"c")
        out.end_stream()
        assert list(source) == [b"a", b""]
        assert source.stream_state == "ended"
        assert source.receive(0) is None
        with source.view(0) as view:
            assert view is None
        assert list(source) == [b"b", b"c"]
        assert source.broken_streams == 1


def test_a_subscriber_starts_where_it_is_told() -> None:
    prices = ringpipe.Broadcast("prices")
    with prices.publisher() as out:
        for message in (b"1", b"2", b"3"):
            out.send(message)
        with pytest.raises(TimeoutError):
            out.await_subscribers(1, timeout=0)
        with (
            prices.subscriber() as latest,
            prices.subscriber(start_at="oldest") as oldest,
            prices.subscriber(start_at=3) as third,
        ):
            out.await_subscribers(3, timeout=PATIENCE)
            out.send(b"4")
            assert [end.receive(0) for end in (latest, oldest, third)] == [b"4", b"1", b"3"]
            assert (third.sequence, out.last_sequence) == (3, 4)
        with pytest.raises(ringpipe.SequenceUnavailableError):
            prices.subscriber(start_at=9)


def test_a_lossy_subscriber_counts_its_loss_and_views_copies() -> None:
    prices = ringpipe.Broadcast("prices", capacity=1 << 18, max_message_size=64, lossy_only=True)
    with prices.publisher() as out, prices.subscriber(lossy=True) as source:
        for number in range(1, 100_001):
            out.send(np.int64(number).tobytes(), timeout=0)
        with source.view(0) as view:
            kept = np.frombuffer(view, np.int64)
        first = source.sequence
        assert source.lost_before == first - 1 > 0
        out.send(b"another!")
        source.receive(0)
        assert kept.tolist() == [first]


def test_a_path_object_is_never_a_name(
    folder: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    ringpipe.Pipe(Path("here")).create()
    ringpipe.Pipe("named").create()
    assert (tmp_path / "here").is_file()
    assert [path.name for path in folder.iterdir()] == ["named"]


def test_a_file_is_removed_only_when_nobody_has_it_open() -> None:
    pipe = ringpipe.Pipe("p")
    with pipe.writer(), pytest.raises(ringpipe.SeatUnavailableError):
        pipe.remove()
    assert [pipe.remove(), pipe.remove()] == [True, False]


def test_an_end_that_is_dropped_frees_its_seat() -> None:
    ringpipe.Pipe("p").writer().send(b"1")
    ringpipe.Pipe("p").writer().send(b"2")
    with ringpipe.Pipe("p").reader() as source:
        assert [source.receive(0), source.receive(0)] == [b"1", b"2"]


def test_java_and_python_share_a_name(cli: Cli) -> None:
    cli("send", "there", stdin=b"one\ntwo\n")
    with ringpipe.Pipe("there").reader() as source, ringpipe.Pipe("back").writer() as out:
        for message in source:
            out.send(message.upper())
        out.end_stream()
    assert cli("recv", "back") == b"ONE\nTWO\n"
