"""The example that rebuilds order books."""

import struct
import subprocess
import sys
from collections.abc import Iterator

import pytest

from support import PACKAGE, PATIENCE, TRANSPORT, Cli, append

# Only the kinds that the sample file has.
LENGTHS = dict(zip(b"SRHAFEXDUP", (12, 39, 25, 36, 40, 31, 23, 19, 35, 44), strict=True))


def order_book(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, PACKAGE / "examples/order_book.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)


def itch(kind: bytes, layout: str, *fields: object) -> bytes:
    return struct.pack(">cH8x" + layout, kind, 1, *fields)


def add(order: int, side: bytes, shares: int, price: int) -> bytes:
    return itch(b"A", "QcI8sI", order, side, shares, b"AAPL    ", price)


def test_every_kind_of_order_message_changes_the_book(cli: Cli) -> None:
    messages = [
        add(1, b"B", 100, 5_850_000),
        add(2, b"B", 50, 5_850_000),
        add(3, b"B", 70, 5_840_000),
        add(4, b"S", 30, 5_860_000),
        itch(b"F", "QcI8sI4s", 5, b"S", 40, b"AAPL    ", 5_870_000, b"MPID"),
        itch(b"E", "QIQ", 1, 10, 1),
        itch(b"C", "QIQcI", 4, 30, 2, b"Y", 5_855_000),
        itch(b"X", "QI", 2, 5),
        itch(b"U", "QQII", 3, 6, 75, 5_845_000),
        add(7, b"S", 1, 5_900_000),
        itch(b"D", "Q", 7),
        itch(b"D", "Q", 99),
        b"",
    ]
    append(cli, "day", messages)
    assert [line.split() for line in order_book("day").stdout.splitlines()[:-1]] == [
        ["AAPL"],
        ["ask", "587.0000", "40"],
        ["bid", "585.0000", "135"],
        ["bid", "584.5000", "75"],
    ]
    assert "12 messages, 4 resting orders, 1 messages about" in order_book("day").stdout
    early = order_book("day", "--until", "4", "--depth", "1").stdout.split()
    assert early[:8] == ["AAPL", "ask", "586.0000", "30", "bid", "585.0000", "150", "4"]


def test_a_missing_journal_is_one_line_of_error() -> None:
    result = order_book("absent")
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert "absent" in result.stderr


def messages_of(data: bytes) -> Iterator[bytes]:
    at = 2
    while at < len(data):
        yield data[at : at + LENGTHS[data[at]]]
        at += LENGTHS[data[at]] + 2


def test_the_sample_file_is_read_through(cli: Cli) -> None:
    sample = TRANSPORT.parent.parent / "shared/data/ex20101224.TEST_ITCH_50"
    if not sample.exists():
        pytest.skip(f"needs {sample.name}")
    append(cli, "day", messages_of(sample.read_bytes()))
    lines = order_book("day", "--depth", "0").stdout.splitlines()
    assert lines[:-1] == ["ALC", "BOB", "CHAR"]
    assert lines[-1].startswith("12012 messages")
