"""The ends of a service."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Self

from ringpipe import _native
from ringpipe._end import End
from ringpipe._errors import CallFailedError, EndClosedError, failure_code
from ringpipe._types import Bytes

if TYPE_CHECKING:
    from ringpipe._async_calls import AsyncCalls


class Client(End):
    """A calling end. Any number of tasks of one event loop may share it, but no two threads."""

    def call(self, request: Bytes, timeout: float | None = None) -> bytes:
        """Send a request and return the reply.

        The time-out covers waiting for a server too. A call that times out or is interrupted is
        withdrawn: it does not start afterwards, and a late reply is dropped.
        """
        if "_async_calls" in self.__dict__ and self._async_calls.in_flight:
            raise RuntimeError(f"{self.path}: a blocking call cannot run beside call_async")
        began = time.monotonic()
        call = _native.start_call(self, request, timeout)
        try:
            answered = None
            # An outcome of another call is one that an interrupt left behind.
            while answered != call:
                left = None if timeout is None else timeout - (time.monotonic() - began)
                answered, outcome = _native.next_reply(self, left)
        except BaseException:
            with suppress(EndClosedError):
                _native.cancel_call(self, call)
            raise
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def call_async(self, request: Bytes, timeout: float | None = None) -> bytes:
        """Call as `call` does, without blocking the event loop. Cancelling withdraws the call."""
        return await self._async_calls.call(self, request, timeout)

    @cached_property
    def _async_calls(self) -> "AsyncCalls":
        from ringpipe._async_calls import AsyncCalls  # noqa: PLC0415

        return AsyncCalls(self._watcher)


class Request:
    """A call that a server has started on. Answer it once, now or after taking other requests."""

    def __init__(self, server: "Server", call: int, data: bytes) -> None:
        self._server = server
        self._call: int | None = call
        self.data = data

    def reply(self, data: Bytes) -> bool:
        """Answer the call, and return False if the caller has given up. It never waits."""
        delivered = _native.reply(self._server, self._open_call(), data)
        self._call = None
        return delivered

    def fail(self, reason: str, code: int = 0) -> bool:
        """Make the caller raise CallFailedError with this code. Return False if it has given up."""
        text = reason.replace("\0", "\\0").encode(errors="backslashreplace")
        delivered = _native.fail_call(self._server, self._open_call(), failure_code(code), text)
        self._call = None
        return delivered

    def _open_call(self) -> int:
        if self._call is None:
            raise RuntimeError("this request was answered already")
        return self._call


class Server(End):
    """An answering end. Iterating over it gives each request."""

    def receive(self, timeout: float | None = None) -> Request:
        """Wait for a request and start on it, or raise TimeoutError."""
        return Request(self, *_native.next_request(self, timeout))

    async def receive_async(self, timeout: float | None = None) -> Request:
        """Receive as `receive` does, without blocking the event loop."""
        return await self._watcher.retry(self, lambda: self.receive(0), timeout)

    def serve(self, handler: Callable[[bytes], Bytes]) -> None:
        """Answer each request with the handler's result, until the server is closed.

        An exception from the handler fails its call, and the server goes on. A CallFailedError
        reaches the caller with its own reason and code.
        """
        with suppress(EndClosedError):
            for request in self:
                try:
                    request.reply(handler(request.data))
                except CallFailedError as error:
                    request.fail(str(error), error.code)
                except Exception as error:
                    request.fail(f"{type(error).__name__}: {error}")

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Request:
        return self.receive()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Request:
        return await self.receive_async()
