"""Boards."""

import pytest

import ringpipe
from ringpipe import Change


def test_a_reader_sees_the_latest_values_and_each_change_once() -> None:
    board = ringpipe.Board("prices")
    with board.writer() as out, board.reader() as source:
        out.put(1, b"old")
        out.put(1, b"new", sequence=7)
        out.put(2**64 - 1, b"")
        out.advance_watermark(7)
        assert [source.get(key) for key in (1, 2, 2**64 - 1)] == [b"new", None, b""]
        assert source.watermark == 7
        assert sorted(source.changes()) == [Change(1, b"new", 7), Change(2**64 - 1, b"", 0)]
        assert source.changes() == []
        assert [out.remove(1), out.remove(1)] == [True, False]
        assert [change[:2] for change in source.changes()] == [(1, None)]


def test_a_full_board_lists_all_its_keys_and_takes_no_more() -> None:
    with ringpipe.Board("prices", max_keys=1000, max_message_size=8).writer() as out:
        for key in range(1000):
            out.put(key, b"x")
        with pytest.raises(ringpipe.BoardFullError):
            out.put(1000, b"x")
        with pytest.raises(ringpipe.MessageTooLargeError):
            out.put(0, bytes(9))
        for key in (-1, 2**64):
            with pytest.raises(ValueError, match="between 0 and"):
                out.put(key, b"x")
        assert sorted(out.keys()) == list(range(1000))
