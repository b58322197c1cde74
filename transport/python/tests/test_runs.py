"""Runs of messages as numpy arrays."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pytest

import ringpipe
from support import TRANSPORT, Spawn, line_from

TICK = np.dtype([("price", "<i8"), ("size", "<u4")])


def stream_of(messages: Iterable[bytes]) -> ringpipe.Receiver:
    with ringpipe.Pipe("p").writer() as out:
        for message in messages:
            out.send(message)
        out.end_stream()
    return ringpipe.Pipe("p").reader()


def test_equal_messages_are_records_without_another_copy() -> None:
    ticks = np.array([(price, price * 2) for price in range(1000)], TICK)
    with stream_of(tick.tobytes() for tick in ticks) as source:
        runs = list(source.runs(300))
    assert [len(run) for run in runs] == [300, 300, 300, 100]
    assert isinstance(runs[0], ringpipe.Run)
    assert np.array_equal(np.concatenate([run.records(TICK) for run in runs]), ticks)
    assert np.shares_memory(runs[0].records(TICK), runs[0].data)


def test_mixed_messages_are_selected_and_cut_to_the_record() -> None:
    messages = [b"A\x00\x01tail", b"", b"D", b"A\x00\x02"]
    layout = np.dtype([("kind", "S1"), ("number", ">u2")])
    with stream_of(messages) as source:
        run = source.receive_run()
        assert source.receive_run() is None
    assert (list(run), run[-1], run.lengths.tolist()) == (messages, messages[-1], [7, 0, 1, 3])
    assert run.records(layout, where=run.lengths >= 3).tolist() == [(b"A", 1), (b"A", 2)]
    assert run.records(layout, where=[3]).tolist() == [(b"A", 2)]
    assert run.records(layout, where=[]).dtype == layout
    with pytest.raises(ValueError, match="0 bytes"):
        run.records(layout)
    with pytest.raises(IndexError):
        run[4]


def test_a_message_longer_than_max_bytes_is_a_run_of_its_own() -> None:
    with stream_of([b"ab", b"cd", bytes(100), b"ef"]) as source:
        runs = [list(run) for run in source.runs(max_bytes=8)]
    assert runs == [[b"ab", b"cd"], [bytes(100)], [b"ef"]]


def test_a_run_tells_which_messages_are_redelivered() -> None:
    with stream_of([b"held", b"new"]) as source, pytest.raises(KeyError), source.view():
        raise KeyError
    with ringpipe.Pipe("p").reader() as source:
        run = source.receive_run()
    assert (run.redelivered.tolist(), run.more.tolist()) == ([True, False], [False, False])


def test_a_run_tells_where_a_batch_goes_on(folder: Path) -> None:
    # Only Java sends batches. The golden pipe ends with one of two parts.
    (folder / "p").touch(0o600)
    (folder / "p").write_bytes((TRANSPORT / "core/src/test/resources/golden/v1/pipe").read_bytes())
    with ringpipe.Pipe("p").reader() as source:
        assert source.receive_run().more.tolist() == [False] * 8 + [True, False]


def test_a_run_waits_for_its_first_message() -> None:
    with ringpipe.Pipe("p").reader() as source:
        with pytest.raises(TimeoutError):
            source.receive_run(timeout=0.01)
        with pytest.raises(ValueError, match="max_messages"):
            source.receive_run(0)


def test_only_runs_need_numpy(spawn: Spawn) -> None:
    child = spawn("""
        assert "numpy" not in sys.modules
        sys.modules["numpy"] = None
        ringpipe.Pipe("p").writer().send(b"kept")
        source = ringpipe.Pipe("p").reader()
        try:
            source.receive_run()
        except ImportError as error:
            print(error)
        print(source.receive(0).decode())
    """)
    assert "pip install numpy" in line_from(child)
    assert line_from(child) == "kept"
