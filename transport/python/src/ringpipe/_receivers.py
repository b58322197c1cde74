"""The receiving ends of pipes, rings, broadcasts and journals."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, Self

from ringpipe import _native
from ringpipe._end import End, release

if TYPE_CHECKING:
    from ringpipe._runs import Run

StreamState = Literal["open", "ended", "broken"]

_STREAM_STATES: dict[int, StreamState] = {
    _native.STREAM_OPEN: "open",
    _native.STREAM_ENDED: "ended",
    _native.STREAM_BROKEN: "broken",
}
_RUN_MESSAGES = 16_384
_RUN_BYTES = 1 << 20


class View:
    """Shows the next message where it lies, in `with` or `async with`.

    The block gets a read-only memoryview, or None at the end of a stream. Leaving the block
    consumes the message. After an exception it stays next.
    """

    def __init__(self, receiver: "Receiver", timeout: float | None) -> None:
        self._receiver = receiver
        self._timeout = timeout
        self._view: memoryview | None = None

    def _open(self, timeout: float | None) -> memoryview | None:
        # The library's copy for a lossy subscriber is overwritten by the next message.
        copies = bool(self._receiver._options.flags & _native.LOSSY)
        self._view = _native.open_view(self._receiver, copies, timeout)
        return self._view

    def __enter__(self) -> memoryview | None:
        return self._open(self._timeout)

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        view, self._view = self._view, None
        if view is not None:
            release(view)
            _native.close_view(self._receiver, failure is None)

    async def __aenter__(self) -> memoryview | None:
        receiver = self._receiver
        return await receiver._watcher.retry(receiver, lambda: self._open(0), self._timeout)

    async def __aexit__(self, failure: type[BaseException] | None, *details: object) -> None:
        self.__exit__(failure)


class Receiver(End, _native.Receiver):
    """A receiving end. Iterating over it gives each message as bytes, up to the end of a stream."""

    def view(self, timeout: float | None = None) -> View:
        """Return a context manager that waits for the next message, and shows it with no copy."""
        return View(self, timeout)

    def receive_run(
        self,
        max_messages: int = _RUN_MESSAGES,
        *,
        max_bytes: int = _RUN_BYTES,
        timeout: float | None = None,
    ) -> "Run | None":
        """Wait for one message, then consume as many as are there and fit, into numpy arrays.

        Return None at the end of a stream. A message longer than max_bytes is a run of its own.
        """
        # numpy is optional, so it is imported only here.
        from ringpipe._runs import receive_run  # noqa: PLC0415

        return receive_run(self, max_messages, max_bytes, timeout)

    def runs(
        self, max_messages: int = _RUN_MESSAGES, *, max_bytes: int = _RUN_BYTES
    ) -> Iterator["Run"]:
        """Yield the runs of `receive_run`, up to the end of a stream."""
        while (run := self.receive_run(max_messages, max_bytes=max_bytes)) is not None:
            yield run

    async def receive_async(self, timeout: float | None = None) -> bytes | None:
        """Receive without blocking the event loop. If cancelled, it took no message."""
        return await self._watcher.retry(self, lambda: self.receive(0), timeout)

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> bytes:
        message = await self.receive_async()
        if message is None:
            raise StopAsyncIteration
        return message


class PipeReader(Receiver):
    """The reading end of a pipe."""

    @property
    def stream_state(self) -> StreamState:
        """Whether more may come, the stream was ended, or its writer aborted it or died."""
        return _STREAM_STATES[_native.stream_state(self)]

    @property
    def broken_streams(self) -> int:
        """How many marks of broken streams this reader has passed."""
        return _native.broken_streams(self)
