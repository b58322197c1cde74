"""The ends of a board. Keys are from 0 to 2**64 - 1, and no call waits."""

from array import array
from typing import NamedTuple

from ringpipe import _native
from ringpipe._end import End
from ringpipe._types import Bytes


class Change(NamedTuple):
    """A key's newest value, or None if it was removed, and the sequence number put with it."""

    key: int
    value: bytes | None
    sequence: int


class _BoardEnd(End):
    @property
    def watermark(self) -> int:
        """The sequence number up to which the board reflects every message."""
        return _native.board_watermark(self)

    def keys(self) -> list[int]:
        """Return the keys, in no order. One that comes or goes meanwhile may be left out."""
        room = 256
        while True:
            keys = array("Q", [0]) * room
            count = _native.board_keys(self, keys)
            if count <= room:
                return keys[:count].tolist()
            room = 2 * count


class BoardWriter(_BoardEnd):
    """The writing end of a board."""

    def put(self, key: int, value: Bytes, sequence: int = 0) -> None:
        """Set a key's value, and the number of the last message that the value reflects."""
        _native.board_put(self, key, sequence, value)

    def remove(self, key: int) -> bool:
        """Remove a key, and return whether it was there."""
        return _native.board_remove(self, key)

    def advance_watermark(self, sequence: int) -> None:
        """Declare that the board reflects every message up to this one."""
        _native.board_advance_watermark(self, sequence)


class BoardReader(_BoardEnd):
    """A reading end of a board."""

    def get(self, key: int) -> bytes | None:
        """Return a whole copy of a key's value, or None if the key is not there."""
        return _native.board_get(self, key)

    def changes(self) -> list[Change]:
        """Return the keys that changed since the last call. The first call returns every key."""
        return [Change(*change) for change in iter(lambda: _native.board_next_change(self), None)]
