"""Waiting for an end in asyncio.

An event loop cannot poll a futex, so a helper thread sleeps on it and wakes the loop. That thread
only watches. Messages are sent and taken on the loop, so a cancelled task loses none.
"""

import asyncio
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ringpipe import _native

_T = TypeVar("_T")

# A watch whose task was cancelled ends within this time, so it never holds up Python's exit.
_LONGEST_WATCH_SECONDS = 0.25

# An end that is always ready would otherwise keep the loop from its other tasks.
_CALLS_BETWEEN_YIELDS = 64


class Watcher:
    """Repeats the calls of one end until they succeed. Tasks take turns, in their order."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="ringpipe-watcher")
        self._loop: asyncio.AbstractEventLoop | None = None
        self._turn = asyncio.Lock()
        self._calls = 0

    def close(self) -> None:
        """Let the helper thread end."""
        self._thread.shutdown(wait=False)

    async def retry(
        self,
        end: _native.End,
        attempt: Callable[[], _T],
        timeout: float | None,
        room: int | None = None,
    ) -> _T:
        """Repeat an attempt while it raises TimeoutError. A sender gives the room that it needs."""
        check_timeout(timeout)
        loop = asyncio.get_running_loop()
        if loop is not self._loop:
            self._loop, self._turn = loop, asyncio.Lock()
        deadline = math.inf if timeout is None else loop.time() + timeout
        await self._take_turn(end, timeout)
        try:
            self._calls += 1
            if self._calls % _CALLS_BETWEEN_YIELDS == 0:
                await asyncio.sleep(0)
            while True:
                try:
                    return attempt()
                except TimeoutError:
                    left = deadline - loop.time()
                    if left <= 0:
                        raise
                longest = min(left, _LONGEST_WATCH_SECONDS)
                await loop.run_in_executor(self._thread, _native.watch, end, room, longest)
        finally:
            self._turn.release()

    async def _take_turn(self, end: _native.End, timeout: float | None) -> None:
        if timeout is None:
            await self._turn.acquire()
            return
        try:
            async with asyncio.timeout(timeout):
                await self._turn.acquire()
        except TimeoutError:
            raise timed_out(end) from None


def check_timeout(timeout: float | None) -> None:
    """Refuse NaN, as the blocking calls do."""
    if timeout is not None and math.isnan(timeout):
        raise ValueError("timeout must be a number of seconds or None, not NaN")


def timed_out(end: _native.End) -> TimeoutError:
    """Make the error that a blocking call would raise."""
    return TimeoutError(f"{end.path}: the time ran out")
