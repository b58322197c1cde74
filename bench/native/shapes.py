"""What is measured: each shape's lanes, and the targets for their ratios."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

import programs
from lanes import UNPINNED, Plan, Side, iceoryx_daemon, two_cpus
from programs import Command

RATE_ROLES = ("consume", "produce")
ROUND_TRIP_ROLES = ("ping", "echo")
JVM_WARM_SECONDS = 2.5
WARM_SECONDS = 0.3
JOURNAL_BYTES = 256 << 20


@dataclass(frozen=True)
class Target:
    """A bound on the ratio of one lane to the best of the peers in the same round."""

    lane: str
    peer: str
    """The start of the peers' names."""
    bound: float


@dataclass(frozen=True)
class Shape:
    title: str
    is_rate: bool
    plans: list[Plan]
    targets: list[Target]


def pair(
    name: str,
    roles: tuple[str, str],
    measuring: Command,
    other: Command,
    *options: str,
    cpus: tuple[int, int] | None = None,
) -> Plan:
    cpus = cpus or two_cpus()
    sides = (Side(measuring, roles[0], cpus[0], options), Side(other, roles[1], cpus[1], options))
    has_jvm = "JavaSide" in (*measuring, *other)
    return Plan(name, sides, JVM_WARM_SECONDS if has_jvm else WARM_SECONDS)


def zeromq_plans(
    name: str, roles: tuple[str, str], program: Command, blocking: str, spinning: str
) -> list[Plan]:
    """ZeroMQ's I/O threads need cores too, so what suits it depends on the host. Try each way."""
    first, _ = two_cpus()
    return [
        pair(f"{name}, a core each", roles, program, program, blocking),
        pair(f"{name}, one core", roles, program, program, blocking, cpus=(first, first)),
        pair(f"{name}, unpinned", roles, program, program, blocking, cpus=(UNPINNED, UNPINNED)),
        pair(f"{name}, spinning", roles, program, program, spinning),
    ]


def java_rate(_size: int, _stack: ExitStack) -> Shape:
    c, java = programs.c(), programs.java()
    plans = [
        pair("C to Java", RATE_ROLES, java, c),
        pair("Java to C", RATE_ROLES, c, java),
        pair("C to C", RATE_ROLES, c, c),
        pair("Java to Java", RATE_ROLES, java, java),
    ]
    targets = [Target(lane, "Java to Java", 0.9) for lane in ("C to Java", "Java to C")]
    return Shape("C and Java, rate", True, plans, targets)


def java_round_trip(_size: int, _stack: ExitStack) -> Shape:
    c, java = programs.c(), programs.java()
    plans = [
        pair("C to Java", ROUND_TRIP_ROLES, c, java),
        pair("Java to C", ROUND_TRIP_ROLES, java, c),
        pair("Java to Java", ROUND_TRIP_ROLES, java, java),
    ]
    targets = [Target(lane, "Java to Java", 1.1) for lane in ("C to Java", "Java to C")]
    return Shape("C and Java, round trip", False, plans, targets)


def c_round_trip(_size: int, stack: ExitStack) -> Shape:
    c, iceoryx = programs.c(), programs.iceoryx()
    plans = [
        pair("C to C", ROUND_TRIP_ROLES, c, c),
        pair("iceoryx", ROUND_TRIP_ROLES, iceoryx, iceoryx),
        *zeromq_plans("ZeroMQ", ROUND_TRIP_ROLES, programs.zeromq(), "block", "spin"),
    ]
    stack.enter_context(iceoryx_daemon())
    targets = [Target("C to C", peer, 1 / 5) for peer in ("iceoryx", "ZeroMQ")]
    return Shape("C, round trip", False, plans, targets)


def python_plans(roles: tuple[str, str]) -> list[Plan]:
    python = programs.python()
    ours = pair("Python to Python", roles, python, python, "ringpipe")
    return [ours, *zeromq_plans("pyzmq", roles, python, "pyzmq", "pyzmq-spin")]


def python_rate(_size: int, _stack: ExitStack) -> Shape:
    target = Target("Python to Python", "pyzmq", 3)
    return Shape("Python, rate", True, python_plans(RATE_ROLES), [target])


def python_round_trip(_size: int, _stack: ExitStack) -> Shape:
    target = Target("Python to Python", "pyzmq", 1 / 3)
    return Shape("Python, round trip", False, python_plans(ROUND_TRIP_ROLES), [target])


def journal_replay(size: int, stack: ExitStack) -> Shape:
    """Both read one journal from the page cache over and over, and check every message."""
    java, python = programs.java(), programs.python()
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-", dir=programs.TARGET))
    journal = (f"{folder}/journal", str(JOURNAL_BYTES // (size + 24)))
    cpu, _ = two_cpus()
    programs.run(*java, "fill", str(size), folder, str(cpu), *journal)
    plans = [
        Plan("Python into numpy", (Side(python, "replay", cpu, journal),), 1),
        Plan("Java", (Side(java, "replay", cpu, journal),), JVM_WARM_SECONDS),
    ]
    return Shape("Journal replay", True, plans, [Target("Python into numpy", "Java", 0.5)])


SHAPES: dict[str, Callable[[int, ExitStack], Shape]] = {
    "java-rate": java_rate,
    "java-rtt": java_round_trip,
    "c-rtt": c_round_trip,
    "python-rate": python_rate,
    "python-rtt": python_round_trip,
    "journal": journal_replay,
}
