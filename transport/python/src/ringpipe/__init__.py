"""Shared-memory messaging with Java, C and Python processes, any of which may be killed or paused.

    with ringpipe.Pipe("orders").writer() as out:
        out.send(b"buy 100 AAPL")

    with ringpipe.Pipe("orders").reader() as source:
        message = source.receive(timeout=1.0)

Time-outs are in seconds, and None waits without end. A call whose time is up raises TimeoutError.
"""

from typing import TYPE_CHECKING

from ringpipe import _native
from ringpipe._board import BoardReader, BoardWriter, Change
from ringpipe._descriptions import Board, Broadcast, Journal, Pipe, Ring, Service
from ringpipe._end import End
from ringpipe._errors import (
    AccessRefusedError,
    BoardFullError,
    CallFailedError,
    ChannelIoError,
    ChannelRemovedError,
    DamagedChannelError,
    EndClosedError,
    ForkedError,
    MessageTooLargeError,
    NoSpaceError,
    NotAChannelError,
    PeerLostError,
    RingpipeError,
    SeatUnavailableError,
    SequenceUnavailableError,
    ServerLostError,
    SettingMismatchError,
    UnsupportedError,
    WrongKindError,
)
from ringpipe._receivers import PipeReader, Receiver, View
from ringpipe._senders import Claim, PipeWriter, Publisher, Sender
from ringpipe._service import Client, Request, Server

if TYPE_CHECKING:
    from ringpipe._runs import Run as Run
else:

    def __getattr__(name: str) -> object:
        # Run needs numpy, which is optional, so it is loaded when it is first asked for.
        if name == "Run":
            from ringpipe._runs import Run  # noqa: PLC0415

            return Run
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__version__: str = _native.VERSION

__all__ = [
    "AccessRefusedError",
    "Board",
    "BoardFullError",
    "BoardReader",
    "BoardWriter",
    "Broadcast",
    "CallFailedError",
    "Change",
    "ChannelIoError",
    "ChannelRemovedError",
    "Claim",
    "Client",
    "DamagedChannelError",
    "End",
    "EndClosedError",
    "ForkedError",
    "Journal",
    "MessageTooLargeError",
    "NoSpaceError",
    "NotAChannelError",
    "PeerLostError",
    "Pipe",
    "PipeReader",
    "PipeWriter",
    "Publisher",
    "Receiver",
    "Request",
    "Ring",
    "RingpipeError",
    "SeatUnavailableError",
    "Sender",
    "SequenceUnavailableError",
    "Server",
    "ServerLostError",
    "Service",
    "SettingMismatchError",
    "UnsupportedError",
    "View",
    "WrongKindError",
]
