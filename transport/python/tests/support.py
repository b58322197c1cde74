"""What the tests share."""

import subprocess
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeAlias

import ringpipe

PACKAGE = Path(__file__).resolve().parent.parent
TRANSPORT = PACKAGE.parent
GOLDEN = TRANSPORT / "core/src/test/resources/golden"

# The seconds after which something that should happen is taken not to.
PATIENCE = 60

Spawn: TypeAlias = Callable[[str], subprocess.Popen[str]]
Cli: TypeAlias = Callable[..., bytes]


def line_from(child: subprocess.Popen[str]) -> str:
    assert child.stdout is not None
    return child.stdout.readline().strip()


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.002)


def is_in_use(probe: Callable[[], object]) -> bool:
    """Tell whether another thread waits on an end, by a call that changes nothing."""
    try:
        probe()
    except RuntimeError:
        return True
    return False


def fill(sender: ringpipe.Sender, message: bytes = bytes(64)) -> int:
    count = 0
    while sender.try_send(message):
        count += 1
    return count


def append(cli: Cli, journal: str, messages: Iterable[bytes]) -> None:
    framed = b"".join(len(message).to_bytes(4, "big") + message for message in messages)
    cli("send", journal, "--kind", "journal", "--framing", "len32", stdin=framed)
