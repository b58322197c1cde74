"""Reading journals that Java wrote."""

import asyncio
import shutil
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import ringpipe
from support import GOLDEN, PATIENCE, Cli, append

FIRST, LAST, TYPE = 79, 200, 7


@pytest.fixture
def golden(folder: Path) -> ringpipe.Journal:
    path = shutil.copytree(GOLDEN / "journal-v1/journal", folder / "golden")
    path.chmod(0o700)
    for file in path.iterdir():
        file.chmod(0o600)
    return ringpipe.Journal(path)


def test_runs_hold_what_iteration_gives_and_neither_changes_the_data(
    golden: ringpipe.Journal,
) -> None:
    with golden.reader(follow=False) as reader:
        singly = [(message, reader.sequence, reader.time_ns, reader.type) for message in reader]
    with ringpipe.Journal("golden").reader(follow=False) as reader:
        runs = list(reader.runs(50))
    assert [(row[1], row[3]) for row in singly] == [(n, TYPE) for n in range(FIRST, LAST + 1)]
    columns = (zip(run, run.sequences, run.times_ns, run.types, strict=True) for run in runs)
    assert [row for rows in columns for row in rows] == singly
    for file in Path(golden.name).glob("*.data"):
        assert file.read_bytes() == (GOLDEN / "journal-v1/journal" / file.name).read_bytes()


def test_a_reader_starts_at_a_number_or_a_time(golden: ringpipe.Journal) -> None:
    def first(**start: object) -> int | None:
        with golden.reader(follow=False, **start) as reader:
            return None if reader.receive(PATIENCE) is None else reader.sequence

    with golden.reader() as reader:
        times = reader.receive_run(timeout=PATIENCE).times_ns
    assert first(start_at=150) == 150
    assert first(start_at="latest") is None
    assert first(start_time=times[100]) == FIRST + np.searchsorted(times, times[100])
    moment = datetime.fromtimestamp(times[60] // 10**9, UTC).replace(
        microsecond=times[60] // 1000 % 10**6
    )
    expected = FIRST + np.searchsorted(times, times[60] // 1000 * 1000)
    assert first(start_time=moment) == expected
    assert first(start_time=moment.astimezone().replace(tzinfo=None)) == expected
    assert first(start_time=datetime(1, 1, 2, tzinfo=UTC)) == FIRST
    with pytest.raises(ringpipe.SequenceUnavailableError):
        first(start_at=FIRST - 1)


def test_an_array_outlives_the_file_that_its_reader_has_left(golden: ringpipe.Journal) -> None:
    with golden.reader(follow=False, start_at=FIRST + 1) as reader:
        with reader.view() as view:
            kept, copy = np.frombuffer(view, np.uint8), bytes(view)
        assert len(list(reader)) == LAST - FIRST - 1
        assert kept.tobytes() == copy != b""
    assert len(kept.tobytes()) == len(copy)


def test_damage_is_raised_after_the_messages_before_it(cli: Cli, folder: Path) -> None:
    append(cli, "j", [b"first", b"needle", b"third"])
    data = min((folder / "j").glob("*.data"))
    with data.open("r+b") as file:
        file.seek(file.read().index(b"needle"))
        file.write(b"noodle")
    with ringpipe.Journal("j").reader(follow=False) as reader:
        assert list(reader.receive_run()) == [b"first"]
        with pytest.raises(ringpipe.DamagedChannelError):
            reader.receive_run()


def test_a_follower_goes_from_history_into_live_messages(cli: Cli) -> None:
    async def main() -> None:
        with ringpipe.Journal("j").reader() as reader:
            assert reader.receive(PATIENCE) == b"old"
            with pytest.raises(TimeoutError):
                reader.receive(0.01)
            appending = asyncio.to_thread(append, cli, "j", [b"new"])
            message, _ = await asyncio.gather(reader.receive_async(PATIENCE), appending)
            assert (message, reader.sequence) == (b"new", 2)

    append(cli, "j", [b"old"])
    asyncio.run(main())
