"""Runs of messages as numpy arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TypeVar

from ringpipe import _native
from ringpipe._errors import MessageTooLargeError
from ringpipe._options import number

try:
    import numpy as np
    from numpy.lib.stride_tricks import sliding_window_view
    from numpy.typing import ArrayLike, DTypeLike, NDArray
except ImportError as error:
    raise ImportError("runs of messages need numpy: pip install numpy") from error

_Item = TypeVar("_Item", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive messages, copied into arrays that the caller may keep."""

    data: NDArray[np.uint8]
    """The messages, end to end."""
    offsets: NDArray[np.int64]
    """Message i is data[offsets[i]:offsets[i + 1]]."""
    sequences: NDArray[np.uint64]
    times_ns: NDArray[np.int64]
    """When each message was appended to its journal, in nanoseconds since 1970."""
    types: NDArray[np.uint16]
    lost: int
    """How many messages were lost before and among these."""
    _flags: NDArray[np.uint16] = field(repr=False)

    @property
    def redelivered(self) -> NDArray[np.bool_]:
        """Whether each message was in flight before, at an end that died or closed."""
        return (self._flags & _native.REDELIVERED).astype(np.bool_)

    @property
    def more(self) -> NDArray[np.bool_]:
        """Whether more parts of a pipe's batch follow each message."""
        return (self._flags & _native.MORE).astype(np.bool_)

    @property
    def lengths(self) -> NDArray[np.int64]:
        """The length of each message."""
        return self.offsets[1:] - self.offsets[:-1]

    def records(self, dtype: DTypeLike, where: ArrayLike | None = None) -> NDArray[Any]:
        """Read the start of each message as one item of a dtype.

        where selects messages, by a mask or by indexes. Without it, messages that are all exactly
        one item long are not copied again. A message shorter than an item raises ValueError.
        """
        item = np.dtype(dtype)
        if item.itemsize == 0:
            raise ValueError(f"{item} has no size")
        starts, lengths = self.offsets[:-1], self.lengths
        if where is not None:
            selection = np.atleast_1d(where)
            selection = selection if selection.size else np.empty(0, np.intp)
            starts, lengths = starts[selection], lengths[selection]
        if len(starts) == 0:
            return np.empty(0, item)
        shortest = lengths.min()
        if shortest < item.itemsize:
            raise ValueError(
                f"a message has {shortest} bytes, and an item needs {item.itemsize}:"
                " select the right messages with `where`"
            )
        if where is None and len(self.data) == len(self) * item.itemsize:
            return np.frombuffer(self.data, item)
        return np.frombuffer(sliding_window_view(self.data, item.itemsize)[starts].ravel(), item)

    def __len__(self) -> int:
        return len(self.types)

    def __getitem__(self, index: int) -> bytes:
        index = range(len(self))[index]
        return self.data[self.offsets[index] : self.offsets[index + 1]].tobytes()

    def __iter__(self) -> Iterator[bytes]:
        data = self.data.tobytes()
        return (data[start:end] for start, end in pairwise(self.offsets.tolist()))


def receive_run(
    end: _native.Receiver, max_messages: int, max_bytes: int, timeout: float | None
) -> Run | None:
    """Do the work of Receiver.receive_run."""
    max_messages = number("max_messages", max_messages)
    max_bytes = number("max_bytes", max_bytes, most=2**40)
    try:
        return _fill(end, max_messages, max_bytes, timeout)
    except MessageTooLargeError:
        return _fill(end, 1, end.max_message_size, timeout)


def _fill(end: _native.Receiver, messages: int, size: int, timeout: float | None) -> Run | None:
    data = np.empty(size, np.uint8)
    offsets = np.empty(messages + 1, np.int64)
    sequences = np.empty(messages, np.uint64)
    times_ns = np.empty(messages, np.int64)
    types = np.empty(messages, np.uint16)
    flags = np.empty(messages, np.uint16)
    taken = _native.receive_run(end, data, offsets, sequences, times_ns, types, flags, timeout)
    if taken is None:
        return None
    count, lost = taken
    return Run(
        _first(int(offsets[count]), data),
        _first(count + 1, offsets),
        _first(count, sequences),
        _first(count, times_ns),
        _first(count, types),
        lost,
        _first(count, flags),
    )


def _first(count: int, array: NDArray[_Item]) -> NDArray[_Item]:
    # A slice keeps its whole array alive, which a short run that is kept should not pay for.
    return array[:count].copy() if count < len(array) // 4 else array[:count]
