"""The exceptions, and which of the C library's results raises which."""

from operator import index

_MAX_FAILURE_CODE = 999_999_999


class RingpipeError(Exception):
    """The base of Ringpipe's exceptions. The message gives the path, the cause and the remedy."""


class EndClosedError(RingpipeError):
    """The end is closed."""


class ForkedError(RingpipeError):
    """The end was opened before a fork, and this is the child."""


class MessageTooLargeError(RingpipeError, ValueError):
    """The message is longer than the channel's maximum."""


class NotAChannelError(RingpipeError):
    """The file is not Ringpipe's, or there is no such journal."""


class WrongKindError(RingpipeError):
    """The file is of another kind."""


class UnsupportedError(RingpipeError):
    """This needs a later release, or a feature that only Java has."""


class DamagedChannelError(RingpipeError):
    """The file is truncated, or holds a value that no end would have stored."""


class SettingMismatchError(RingpipeError):
    """A stated setting differs from what the file was created with."""


class SeatUnavailableError(RingpipeError):
    """Live ends hold every seat that this one could take, or a file to be removed is in use."""


class AccessRefusedError(RingpipeError, PermissionError):
    """The file or its folder is closed to this user, or open to too many."""


class NoSpaceError(RingpipeError, OSError):
    """The file system or the process is out of memory."""


class ChannelIoError(RingpipeError, OSError):
    """A system call failed."""


class ChannelRemovedError(RingpipeError):
    """The file was removed or replaced while this end had it open."""


class PeerLostError(RingpipeError):
    """With fail_on_peer_loss: nobody is left on the other side, or a stream broke."""


class SequenceUnavailableError(RingpipeError):
    """The broadcast or journal does not hold the message to start at."""


class BoardFullError(RingpipeError):
    """The key is new, and the board holds all the keys that it can."""


class CallFailedError(RingpipeError):
    """The server failed the call. The message is its reason. A handler may raise it too."""

    code: int
    """The server's code, from 1 to 999999999, or 0 if it gave none."""

    def __init__(self, reason: str, code: int = 0) -> None:
        super().__init__(reason)
        self.code = failure_code(code)


class ServerLostError(RingpipeError):
    """The server died or closed after it started on the call, which may have run."""


_BY_RESULT: dict[str, type[Exception]] = {
    "RINGPIPE_TIMEOUT": TimeoutError,
    "RINGPIPE_INVALID_ARGUMENT": ValueError,
    "RINGPIPE_MISUSE": RuntimeError,
    "RINGPIPE_TOO_LARGE": MessageTooLargeError,
    "RINGPIPE_NOT_A_CHANNEL": NotAChannelError,
    "RINGPIPE_WRONG_KIND": WrongKindError,
    "RINGPIPE_UNSUPPORTED": UnsupportedError,
    "RINGPIPE_DAMAGED": DamagedChannelError,
    "RINGPIPE_SETTING_MISMATCH": SettingMismatchError,
    "RINGPIPE_SEAT_UNAVAILABLE": SeatUnavailableError,
    "RINGPIPE_ACCESS_REFUSED": AccessRefusedError,
    "RINGPIPE_NO_SPACE": NoSpaceError,
    "RINGPIPE_IO_ERROR": ChannelIoError,
    "RINGPIPE_REMOVED": ChannelRemovedError,
    "RINGPIPE_FORKED": ForkedError,
    "RINGPIPE_PEER_LOST": PeerLostError,
    "RINGPIPE_SEQUENCE_UNAVAILABLE": SequenceUnavailableError,
    "RINGPIPE_BOARD_FULL": BoardFullError,
    "RINGPIPE_SERVER_LOST": ServerLostError,
}


def failure_code(code: int) -> int:
    """Return a failure's code as an int, or raise if it is none."""
    if not 0 <= index(code) <= _MAX_FAILURE_CODE:
        raise ValueError(f"code is {code}: give one from 1 to {_MAX_FAILURE_CODE}, or 0 for none")
    return index(code)


def error_for(result: str, message: str, code: int) -> Exception:
    """Make the exception for a result of the C library. The extension calls this."""
    if result == "RINGPIPE_CALL_FAILED":
        return CallFailedError(message, code)
    return _BY_RESULT.get(result, RingpipeError)(message)
