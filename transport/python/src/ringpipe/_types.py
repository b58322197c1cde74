"""Types that the annotations share."""

import os
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer

    class _Array(Protocol):
        """A numpy array, whose stubs do not declare its buffer before Python 3.12."""

        @property
        def __array_interface__(self) -> object: ...

    Bytes: TypeAlias = Buffer | _Array
else:
    Bytes = bytes | bytearray | memoryview

Name: TypeAlias = str | os.PathLike[str]
Waiting: TypeAlias = Literal["spin_then_sleep", "spin", "sleep"]
RingMode: TypeAlias = Literal["per_slot", "in_order", "single_producer"]
Start: TypeAlias = int | Literal["oldest", "latest"]
