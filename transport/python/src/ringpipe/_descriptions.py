"""Descriptions: immutable names with settings, which hold nothing open and open ends."""

import os
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import NoReturn

from ringpipe import _native
from ringpipe._board import BoardReader, BoardWriter
from ringpipe._errors import UnsupportedError
from ringpipe._options import (
    Options,
    choice,
    encode_name,
    number,
    starting_at,
    starting_from_time,
    text,
)
from ringpipe._receivers import PipeReader, Receiver
from ringpipe._senders import PipeWriter, Publisher, Sender
from ringpipe._service import Client, Server
from ringpipe._types import Name, RingMode, Start, Waiting

_WAITING = {
    "spin_then_sleep": _native.SPIN_THEN_SLEEP,
    "spin": _native.SPIN,
    "sleep": _native.SLEEP,
}
_RING_MODES = {
    "per_slot": _native.RING_PER_SLOT,
    "in_order": _native.RING_IN_ORDER,
    "single_producer": _native.RING_SINGLE_PRODUCER,
}


@dataclass(frozen=True)
class _Description:
    name: Name
    """A name in the folder of channels, or a path: a path object, or a string with a slash."""
    _: KW_ONLY
    label: str | None = None
    """Names the end in `ringpipe stat`."""
    waiting: Waiting = "spin_then_sleep"

    def __post_init__(self) -> None:
        # A bad setting is reported where it was written, and not at the first open.
        encode_name(self.name)
        self._options()

    def _options(self) -> Options:
        waiting = choice("waiting", self.waiting, _WAITING)
        return Options(label=text("label", self.label), waiting=waiting)


@dataclass(frozen=True, kw_only=True)
class _File(_Description):
    max_message_size: int | None = None
    group: str | None = None
    """A group of users to share a new file with. By default only its owner can open it."""

    def create(self) -> None:
        """Create the file, or check the settings against the one that exists. Take no seat."""
        _native.create(self._kind(), encode_name(self.name), self._options())

    def remove(self) -> bool:
        """Remove the file with its messages, unless it is in use. Return whether it existed."""
        return _native.remove(encode_name(self.name))

    def _kind(self) -> int:
        raise NotImplementedError

    def _options(self) -> Options:
        longest = number("max_message_size", self.max_message_size)
        return (
            super()._options()._replace(max_message_size=longest, group=text("group", self.group))
        )


@dataclass(frozen=True, kw_only=True)
class _Channel(_File):
    capacity: int | None = None
    fail_on_peer_loss: bool = False
    """Makes a wait raise PeerLostError when the last peer has died or closed."""

    def _options(self) -> Options:
        flags = _native.FAIL_ON_PEER_LOSS if self.fail_on_peer_loss else 0
        return super()._options()._replace(capacity=number("capacity", self.capacity), flags=flags)


@dataclass(frozen=True, kw_only=True)
class Pipe(_Channel):
    """Carries messages from one writer to one reader, in order."""

    preallocate: bool = False

    def writer(self) -> PipeWriter:
        """Open the writing end, and create the pipe if it is missing."""
        return PipeWriter("pipe_writer", self.name, self._options())

    def reader(self) -> PipeReader:
        """Open the reading end, and create the pipe if it is missing."""
        return PipeReader("pipe_reader", self.name, self._options())

    def _kind(self) -> int:
        return _native.PIPE

    def _options(self) -> Options:
        options = super()._options()
        preallocate = _native.PREALLOCATE if self.preallocate else 0
        return options._replace(flags=options.flags | preallocate)


@dataclass(frozen=True, kw_only=True)
class Ring(_Channel):
    """A work queue: each message of any producer goes to one consumer."""

    seats: int | None = None
    mode: RingMode | None = None

    def producer(self) -> Sender:
        """Open a sending end, and create the ring if it is missing."""
        return Sender("producer", self.name, self._options())

    def consumer(self) -> Receiver:
        """Open a receiving end, and create the ring if it is missing."""
        return Receiver("consumer", self.name, self._options())

    def _kind(self) -> int:
        return _native.RING

    def _options(self) -> Options:
        if str(self.mode) == "leased":
            raise UnsupportedError(f"{os.fspath(self.name)}: only Java has leased rings")
        mode = 0 if self.mode is None else choice("mode", self.mode, _RING_MODES)
        return super()._options()._replace(seats=number("seats", self.seats), mode=mode)


@dataclass(frozen=True, kw_only=True)
class Broadcast(_Channel):
    """Gives one publisher's messages to every subscriber, in order."""

    seats: int | None = None
    lossy_only: bool | None = None
    """Refuses lossless subscribers, so that nobody can stop the publisher."""

    def publisher(self) -> Publisher:
        """Open the sending end, and create the broadcast if it is missing."""
        return Publisher("publisher", self.name, self._options())

    def subscriber(self, *, lossy: bool = False, start_at: Start = "latest") -> Receiver:
        """Open a receiving end. A lossy one never holds the publisher up, and may lose messages."""
        options = starting_at(self._options(), start_at)
        flags = options.flags | (_native.LOSSY if lossy else 0)
        return Receiver("subscriber", self.name, options._replace(flags=flags))

    def _kind(self) -> int:
        return _native.BROADCAST

    def _options(self) -> Options:
        mode = 0
        if self.lossy_only is not None:
            mode = _native.BROADCAST_LOSSY_ONLY if self.lossy_only else _native.BROADCAST_ANY
        return super()._options()._replace(seats=number("seats", self.seats), mode=mode)


@dataclass(frozen=True, kw_only=True)
class Board(_File):
    """Holds the latest value for each 64-bit key, from one writer for any readers."""

    seats: int | None = None
    max_keys: int | None = None

    def writer(self) -> BoardWriter:
        """Open the writing end, and create the board if it is missing."""
        return BoardWriter("board_writer", self.name, self._options())

    def reader(self) -> BoardReader:
        """Open a reading end, and create the board if it is missing."""
        return BoardReader("board_reader", self.name, self._options())

    def _kind(self) -> int:
        return _native.BOARD

    def _options(self) -> Options:
        options = super()._options()
        return options._replace(
            seats=number("seats", self.seats), max_keys=number("max_keys", self.max_keys)
        )


@dataclass(frozen=True, kw_only=True)
class Service(_File):
    """Takes each client's request to one server, and the reply back."""

    seats: int | None = None
    max_calls_in_flight: int | None = None
    retries: int = 0
    """How often a client sends a request again whose server was lost. It may then run twice."""

    def client(self) -> Client:
        """Open a calling end, and create the service if it is missing."""
        return Client("client", self.name, self._options())

    def server(self) -> Server:
        """Open an answering end, and create the service if it is missing."""
        return Server("server", self.name, self._options())

    def _kind(self) -> int:
        return _native.SERVICE

    def _options(self) -> Options:
        options = super()._options()
        return options._replace(
            seats=number("seats", self.seats),
            max_calls_in_flight=number("max_calls_in_flight", self.max_calls_in_flight),
            retries=number("retries", self.retries, least=0),
        )


@dataclass(frozen=True, kw_only=True)
class Journal(_Description):
    """A stored stream, which Java appends to and Python reads."""

    def reader(
        self,
        name: None = None,
        *,
        follow: bool = True,
        start_at: Start | None = None,
        start_time: datetime | int | None = None,
    ) -> Receiver:
        """Open a reader, by default at the oldest message. It keeps no place, and has no name.

        With follow, it waits for new messages at the journal's end. Without, its stream ends there.
        start_time is a datetime, or nanoseconds since 1970.
        """
        if name is not None:
            raise UnsupportedError(
                f"{os.fspath(self.name)}: only Java has named readers. Save the reader's sequence,"
                " and open the next one with start_at=sequence + 1"
            )
        options = starting_at(self._options(), start_at)
        if start_time is not None:
            if start_at is not None:
                raise ValueError("give start_at or start_time, not both")
            options = starting_from_time(options, start_time)
        flags = 0 if follow else _native.NO_FOLLOW
        return Receiver("journal_reader", self.name, options._replace(flags=flags))

    def appender(self) -> NoReturn:
        """Raise UnsupportedError: only Java appends to a journal."""
        raise UnsupportedError(
            f"{os.fspath(self.name)}: only Java appends to a journal. Send to a pipe or broadcast,"
            " and tape that with `ringpipe record CHANNEL JOURNAL`"
        )
