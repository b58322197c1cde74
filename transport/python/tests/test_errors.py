"""Bad settings and bad files give clear errors."""

import shutil
from collections.abc import Callable
from pathlib import Path

import pytest

import ringpipe
from support import GOLDEN


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: ringpipe.Pipe("p", capacity=0), "capacity"),
        (lambda: ringpipe.Pipe("p", capacity=2**32 + 4096), "capacity"),
        (lambda: ringpipe.Pipe("p", max_message_size=-1), "max_message_size"),
        (lambda: ringpipe.Pipe("p", waiting="nap"), "'spin'"),
        (lambda: ringpipe.Ring("r", mode="fast"), "'per_slot'"),
        (lambda: ringpipe.Ring("r", seats=1).producer(), "seats"),
        (lambda: ringpipe.Pipe("").reader(), "name"),
        (lambda: ringpipe.Pipe("a\0b").reader(), "null"),
        (lambda: ringpipe.Broadcast("b").subscriber(start_at="first"), "'oldest'"),
        (lambda: ringpipe.Broadcast("b").subscriber(start_at=0), "start_at"),
        (lambda: ringpipe.Journal("j").reader(start_at=1, start_time=1), "not both"),
    ],
)
def test_a_bad_setting_creates_nothing(make: Callable[[], object], text: str, folder: Path) -> None:
    with pytest.raises(ValueError, match=text):
        make()
    assert list(folder.iterdir()) == []


def test_a_setting_of_the_wrong_type_is_named() -> None:
    with pytest.raises(TypeError, match="a name must be"):
        ringpipe.Pipe(b"p")
    with pytest.raises(TypeError, match="group must be a string"):
        ringpipe.Pipe("p", group=1000)
    with pytest.raises(TypeError, match="capacity must be an integer"):
        ringpipe.Pipe("p", capacity=1e6)


def test_a_file_keeps_its_kind_its_settings_and_its_one_writer() -> None:
    with ringpipe.Pipe("p", max_message_size=128).writer() as out:
        assert out.max_message_size == 128
        with pytest.raises(ringpipe.WrongKindError):
            ringpipe.Ring("p").producer()
        with pytest.raises(ringpipe.SettingMismatchError, match="128"):
            ringpipe.Pipe("p", max_message_size=256).reader()
        with pytest.raises(ringpipe.SeatUnavailableError):
            ringpipe.Pipe("p").writer()


def test_a_foreign_file_is_refused_and_left_alone(folder: Path) -> None:
    notes = folder / "notes"
    notes.write_bytes(b"not a channel" * 1000)
    notes.chmod(0o600)
    with pytest.raises(ringpipe.NotAChannelError, match="notes"):
        ringpipe.Pipe("notes").reader()
    assert notes.read_bytes() == b"not a channel" * 1000


def test_a_truncated_file_is_damaged(folder: Path) -> None:
    ringpipe.Pipe("p").create()
    with (folder / "p").open("r+b") as file:
        file.truncate(2048)
    with pytest.raises(ringpipe.DamagedChannelError):
        ringpipe.Pipe("p").reader()


def test_what_only_java_can_do_is_refused(folder: Path) -> None:
    Path(shutil.copy(GOLDEN / "v1-leases/ring-leased", folder)).chmod(0o600)
    with pytest.raises(ringpipe.UnsupportedError, match="lease"):
        ringpipe.Ring("ring-leased").consumer()
    with pytest.raises(ringpipe.UnsupportedError, match="lease"):
        ringpipe.Ring("r", mode="leased")
    with pytest.raises(ringpipe.UnsupportedError, match="ringpipe record"):
        ringpipe.Journal("j").appender()
    with pytest.raises(ringpipe.UnsupportedError, match="named readers"):
        ringpipe.Journal("j").reader("risk")


def test_a_missing_journal_is_not_created(folder: Path) -> None:
    with pytest.raises(ringpipe.NotAChannelError, match="absent"):
        ringpipe.Journal("absent").reader()
    assert list(folder.iterdir()) == []
