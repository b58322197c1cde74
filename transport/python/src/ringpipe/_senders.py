"""The sending ends of pipes, rings and broadcasts."""

from contextlib import suppress
from typing import Any, Self

from ringpipe import _native
from ringpipe._end import End, release
from ringpipe._errors import EndClosedError, ForkedError
from ringpipe._types import Bytes


class Claim:
    """Room for one message in the channel itself, to use in `with` or `async with`.

    Leaving the block commits all of it, unless it was committed or aborted already. An exception
    aborts it.
    """

    def __init__(self, sender: "Sender", length: int, timeout: float | None) -> None:
        self._sender = sender
        self._length = length
        self._timeout = timeout
        self._buffer: memoryview | None = None

    @property
    def buffer(self) -> memoryview:
        """The room, which holds old bytes. Write to no array or slice of it after the commit."""
        if self._buffer is None:
            raise RuntimeError("the claim is not open: use it inside its `with` block")
        return self._buffer

    def commit(self, length: int | None = None) -> None:
        """Send the first length bytes, or all of them."""
        buffer = self.buffer
        _native.commit(self._sender, self._length if length is None else length)
        self._buffer = None
        release(buffer)

    def abort(self) -> None:
        """Give the claim up. No receiver sees any of it."""
        release(self.buffer)
        self._buffer = None
        # A close has aborted it already, and after a fork it is the parent's.
        with suppress(EndClosedError, ForkedError):
            _native.abort(self._sender)

    def __enter__(self) -> Self:
        self._buffer = _native.claim(self._sender, self._length, self._timeout)
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        try:
            if self._buffer is not None and failure is None:
                self.commit()
        finally:
            if self._buffer is not None:
                self.abort()

    async def __aenter__(self) -> Self:
        sender, length = self._sender, self._length
        self._buffer = await sender._watcher.retry(
            sender, lambda: _native.claim(sender, length, 0), self._timeout, room=length
        )
        return self

    async def __aexit__(self, failure: type[BaseException] | None, *details: object) -> None:
        self.__exit__(failure)


class Sender(End, _native.Sender):
    """A sending end. Once a send has returned, its message survives the death of any process."""

    def claim(self, length: int, timeout: float | None = None) -> Claim:
        """Return a context manager that waits for room for a message, to be filled in place."""
        return Claim(self, length, timeout)

    async def send_async(self, message: Bytes, timeout: float | None = None) -> None:
        """Send as `send` does, without blocking the event loop. If cancelled, it sent nothing."""
        # numpy makes no memoryview of an array of times, though it can be sent.
        sized: Any = message
        length = sized.nbytes if hasattr(sized, "nbytes") else memoryview(sized).nbytes
        await self._watcher.retry(self, lambda: self.send(message, 0), timeout, room=length)


class PipeWriter(Sender):
    """The writing end of a pipe. Closing it does not end the stream."""

    def end_stream(self, timeout: float | None = None) -> None:
        """Mark the end of the stream, where the reader's iteration stops. Another may follow."""
        _native.mark_stream(self, True, timeout)

    async def end_stream_async(self, timeout: float | None = None) -> None:
        """Mark the end of the stream, without blocking the event loop while the pipe is full."""
        await self._watcher.retry(self, lambda: self.end_stream(0), timeout, room=0)

    def abort_stream(self, timeout: float | None = None) -> None:
        """Mark the stream as cut short."""
        _native.mark_stream(self, False, timeout)


class Publisher(Sender):
    """The sending end of a broadcast."""

    @property
    def last_sequence(self) -> int:
        """The sequence number of the broadcast's last message, or 0 if it has had none."""
        return _native.last_sequence(self)

    def await_subscribers(self, count: int, timeout: float | None = None) -> None:
        """Wait until there are this many subscribers, or raise TimeoutError."""
        _native.await_subscribers(self, count, timeout)
