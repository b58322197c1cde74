"""Lanes: groups of processes that run only in their turn, and are stopped in between."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import scoreboard
from programs import Command

UNPINNED = -1
START_SECONDS = 60
END_SECONDS = 5

# The pools fit the cache, as Ringpipe's and ZeroMQ's memory does with one message in flight.
ROUDI_CONFIG = """
[general]
version = 1
[[segment]]
[[segment.mempool]]
size = 4096
count = 256
"""


@dataclass(frozen=True)
class Side:
    program: Command
    role: str
    cpu: int
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    name: str
    sides: tuple[Side, ...]
    warm_seconds: float


def start(
    command: Command, stop: str, output: int, errors: int | None = None
) -> subprocess.Popen[bytes]:
    """Start a child that gets the stop signal if this process dies."""
    guarded = ["setpriv", "--pdeathsig", stop, *command]
    return subprocess.Popen(guarded, stdout=output, stderr=errors, start_new_session=True)


class Lane:
    """The running processes of a plan. The stack ends them, and removes their files."""

    def __init__(self, plan: Plan, size: int, stack: ExitStack) -> None:
        self.name = plan.name
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-", dir="/dev/shm"))
        self._words = scoreboard.create(Path(folder))
        self._processes: list[subprocess.Popen[bytes]] = []
        stack.callback(self._end)
        for side in plan.sides:
            command = [*side.program, side.role, str(size), folder, str(side.cpu), *side.options]
            self._processes.append(start(command, "KILL", subprocess.DEVNULL))
        deadline = time.monotonic() + START_SECONDS
        while self._words[0] == 0:
            self._require_alive()
            if time.monotonic() > deadline:
                sys.exit(f"{self.name} did not start")
            time.sleep(0.01)
        time.sleep(plan.warm_seconds)
        self._signal(signal.SIGSTOP)

    def rate(self, seconds: float) -> float | None:
        """Take a turn, and return its messages a second, or None if nothing moved."""
        with self._running(seconds):
            began, before = time.perf_counter(), self._words[0]
            time.sleep(seconds)
            count, took = self._words[0] - before, time.perf_counter() - began
        return count / took or None

    def round_trip_ns(self, seconds: float) -> float | None:
        """Take a turn, and return its median round trip, or None if nothing moved."""
        with self._running(seconds):
            before = self._words.tobytes()
            time.sleep(seconds)
            after = self._words.tobytes()
        return scoreboard.median_ns(memoryview(before).cast("q"), memoryview(after).cast("q"))

    @contextmanager
    def _running(self, seconds: float) -> Iterator[None]:
        self._signal(signal.SIGCONT)
        # The caches are cold after other lanes' turns.
        time.sleep(seconds / 4)
        yield
        self._signal(signal.SIGSTOP)
        self._require_alive()

    def _signal(self, number: signal.Signals) -> None:
        for process in self._processes:
            process.send_signal(number)

    def _require_alive(self) -> None:
        if any(process.poll() is not None for process in self._processes):
            sys.exit(f"{self.name} failed")

    def _end(self) -> None:
        self._signal(signal.SIGTERM)
        self._signal(signal.SIGCONT)
        for process in self._processes:
            try:
                process.wait(END_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def iceoryx_daemon() -> Iterator[None]:
    """Run RouDi. It must not monitor its clients, which are stopped between their turns."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "roudi.toml")
        config.write_text(ROUDI_CONFIG)
        command = ["iox-roudi", "-m", "off", "-l", "off", "-c", str(config)]
        with start(command, "TERM", subprocess.PIPE, subprocess.STDOUT) as daemon:
            try:
                # A host has one RouDi. If ours cannot start, no lane may join somebody else's.
                assert daemon.stdout is not None
                said = b""
                while b"RouDi is ready" not in (line := daemon.stdout.readline()):
                    said += line
                    if not line:
                        sys.exit(f"{said.decode()}iox-roudi did not start. Is another running?")
                yield
            finally:
                daemon.terminate()
                daemon.communicate()


def two_cpus() -> tuple[int, int]:
    """Choose the first CPU, and the first on another core if there is one."""
    first, *others = sorted(os.sched_getaffinity(0))
    if not others:
        sys.exit("the benchmark needs two CPUs")

    def core(cpu: int) -> str:
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        return siblings.read_text() if siblings.exists() else str(cpu)

    return first, next((cpu for cpu in others if core(cpu) != core(first)), others[0])
