"""What every end has."""

from functools import cached_property
from typing import TYPE_CHECKING, NoReturn, Self

from ringpipe import _native
from ringpipe._options import Options, encode_name
from ringpipe._types import Name

if TYPE_CHECKING:
    from ringpipe._watcher import Watcher


class End(_native.End):
    """An open end. It belongs to one thread at a time, but any thread may close it."""

    def __init__(self, role: str, name: Name, options: Options) -> None:
        super().__init__(role, encode_name(name), options)
        self._role = role
        self._options = options

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the end. A call that waits in another thread or task raises EndClosedError."""
        super().close()
        if "_watcher" in self.__dict__:
            self._watcher.close()

    def __repr__(self) -> str:
        state = "closed " if self.closed else ""
        return f"<{state}ringpipe {self._role.replace('_', ' ')} of {self.path!r}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("an end cannot be copied or pickled: pass its description, and open that")

    @cached_property
    def _watcher(self) -> "Watcher":
        # Importing asyncio takes longer than all the rest, so only its users pay for it.
        from ringpipe._watcher import Watcher  # noqa: PLC0415

        return Watcher()


def release(view: memoryview) -> None:
    """Make a view unusable, unless something such as a numpy array still holds its buffer."""
    try:
        view.release()
    except BufferError:
        return
