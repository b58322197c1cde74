"""The calls that the tasks of an event loop have in flight on one client."""

import asyncio
from contextlib import suppress

from ringpipe import _native
from ringpipe._errors import EndClosedError
from ringpipe._types import Bytes
from ringpipe._watcher import Watcher, check_timeout, timed_out

# The end's one watcher is waiting for replies, so a call that finds no room polls for it.
_ROOM_POLL_SECONDS = 0.001


class AsyncCalls:
    """While calls are in flight, one task takes the replies and hands each to its caller."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._loop: asyncio.AbstractEventLoop | None = None
        self._queue_for_room = asyncio.Lock()
        self._dispatcher: asyncio.Task[None] | None = None
        self.in_flight: dict[int, asyncio.Future[bytes | Exception]] = {}

    async def call(self, client: _native.End, request: Bytes, timeout: float | None) -> bytes:
        """Do the work of Client.call_async."""
        check_timeout(timeout)
        loop = asyncio.get_running_loop()
        if loop is not self._loop:
            self._loop, self._queue_for_room = loop, asyncio.Lock()
        try:
            async with asyncio.timeout(timeout):
                outcome = await self._outcome(client, await self._start(client, request))
        except TimeoutError:
            raise timed_out(client) from None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def _start(self, client: _native.End, request: Bytes) -> int:
        async with self._queue_for_room:
            while True:
                with suppress(TimeoutError):
                    return _native.start_call(client, request, 0)
                await asyncio.sleep(_ROOM_POLL_SECONDS)

    async def _outcome(self, client: _native.End, call: int) -> bytes | Exception:
        outcome: asyncio.Future[bytes | Exception] = asyncio.get_running_loop().create_future()
        self.in_flight[call] = outcome
        if self._dispatcher is None or self._dispatcher.done():
            self._dispatcher = asyncio.create_task(self._dispatch(client))
        try:
            return await outcome
        finally:
            if self.in_flight.pop(call, None) is not None:
                if not self.in_flight:
                    self._dispatcher.cancel()
                    self._dispatcher = None
                with suppress(EndClosedError):
                    _native.cancel_call(client, call)

    async def _dispatch(self, client: _native.End) -> None:
        try:
            while self.in_flight:
                call, outcome = await self._watcher.retry(
                    client, lambda: _native.next_reply(client, 0), None
                )
                waiting = self.in_flight.pop(call, None)
                if waiting is not None and not waiting.done():
                    waiting.set_result(outcome)
        except Exception as error:
            # The end itself has failed. Each caller raises that, and withdraws its call.
            for waiting in self.in_flight.values():
                if not waiting.done():
                    waiting.set_result(error)
