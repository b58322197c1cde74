"""Turns names and settings into what the C library takes, and refuses those that it could not."""

import operator
import os
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ringpipe import _native
from ringpipe._types import Name, Start

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_INT32_MAX = 2**31 - 1
_INT64_MAX = 2**63 - 1


class Options(NamedTuple):
    """The fields of ringpipe_options, in order. A 0 adopts the file's setting or the default."""

    flags: int = 0
    capacity: int = 0
    max_message_size: int = 0
    seats: int = 0
    mode: int = 0
    max_keys: int = 0
    max_calls_in_flight: int = 0
    retries: int = 0
    waiting: int = 0
    start: int = 0
    start_at: int = 0
    group: str | None = None
    label: str | None = None


def encode_name(name: Name) -> bytes:
    """Encode a name. A path object is a path even if it has no slash."""
    if not isinstance(name, str | os.PathLike):
        raise TypeError(f"a name must be a string or a path, not {name!r}")
    return os.fsencode(name if isinstance(name, str) else os.path.join(os.curdir, name))


def number(setting: str, value: int | None, least: int = 1, most: int = _INT32_MAX) -> int:
    """Check a numeric setting, and return 0 for one that is left out."""
    if value is None:
        return 0
    try:
        whole = operator.index(value)
    except TypeError:
        raise TypeError(f"{setting} must be an integer, not {value!r}") from None
    if not least <= whole <= most:
        raise ValueError(f"{setting} must be from {least} to {most}, not {value}")
    return whole


def text(setting: str, value: str | None) -> str | None:
    """Check a setting that is a string."""
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{setting} must be a string, not {value!r}")
    return value


def choice(setting: str, value: str, choices: Mapping[str, int]) -> int:
    """Return the C library's value for a named choice."""
    if value not in choices:
        raise ValueError(f"{setting} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return choices[value]


def starting_at(options: Options, start_at: Start | None) -> Options:
    """Add a start by sequence number or by name."""
    if start_at is None:
        return options
    if isinstance(start_at, str):
        places = {"oldest": _native.START_OLDEST, "latest": _native.START_LATEST}
        return options._replace(start=choice("start_at", start_at, places))
    sequence = number("start_at", start_at, most=_INT64_MAX)
    return options._replace(start=_native.START_SEQUENCE, start_at=sequence)


def starting_from_time(options: Options, time: datetime | int) -> Options:
    """Add a start by time. A datetime with no zone is local time."""
    if isinstance(time, datetime):
        aware = time if time.utcoffset() is not None else time.astimezone()
        microseconds = (aware - _EPOCH) // timedelta(microseconds=1)
        # A pandas Timestamp is a datetime that also has nanoseconds.
        nanoseconds = microseconds * 1000 + getattr(time, "nanosecond", 0)
        time = max(-_INT64_MAX, min(nanoseconds, _INT64_MAX))
    start_at = number("start_time", time, least=-_INT64_MAX, most=_INT64_MAX)
    return options._replace(start=_native.START_TIME, start_at=start_at)
