"""Measures the C and Python ends against Java and their peers, and sets each ratio by its target.

The lanes of a shape are started and warmed up, and then take short turns while all others are
stopped. A ratio compares turns of the same round, and the table gives its median and quartiles.
A host may move the two CPUs near each other or far apart, so a bare cache line is timed between
turns. A round counts only if that stayed the same, and each placement has its own row.
"""

import argparse
import signal
import statistics
import sys
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import replace

import programs
from lanes import Lane
from shapes import ROUND_TRIP_ROLES, SHAPES, Shape, pair

TURN_SECONDS = 0.04
LINE_TURN_SECONDS = 0.004
NEAR_LINE_NS = 280
FEWEST_ROUNDS = 6

Round = dict[str, float]


def placement(line: Lane) -> str | None:
    ns = line.round_trip_ns(LINE_TURN_SECONDS)
    return None if ns is None else "near" if ns < NEAR_LINE_NS else "far"


def measure(
    shape: Shape, line: Lane, options: argparse.Namespace, stack: ExitStack
) -> dict[str, list[Round]]:
    """Return the rounds of each placement."""
    plans = [replace(p, warm_seconds=0.1) for p in shape.plans] if options.smoke else shape.plans
    # Processes differ by where their memory and their compiled code fell, so there are several.
    crews = [[Lane(plan, options.size, stack) for plan in plans] for _ in range(options.copies)]
    uses_two_cpus = any(len(plan.sides) > 1 for plan in plans)
    rounds: dict[str, list[Round]] = defaultdict(list)
    for number in range(options.rounds):
        lanes = crews[number % len(crews)][:: 1 if number // len(crews) % 2 else -1]
        places = {placement(line)}
        figures: Round = {}
        for lane in lanes:
            figure = lane.rate(TURN_SECONDS) if shape.is_rate else lane.round_trip_ns(TURN_SECONDS)
            if figure is not None:
                figures[lane.name] = figure
            places.add(placement(line))
        place = places.pop() if len(places) == 1 else None
        if options.smoke or not uses_two_cpus:
            place = "any"
        if place is not None and len(figures) == len(lanes):
            rounds[place].append(figures)
    return {place: kept for place, kept in sorted(rounds.items()) if len(kept) >= FEWEST_ROUNDS}


def show(shape: Shape, figures: list[float]) -> str:
    middle = statistics.median(figures)
    return f"{middle / 1e6:.2f} M/s" if shape.is_rate else f"{middle:,.0f} ns"


def target_rows(shape: Shape, measured: dict[str, list[Round]]) -> list[list[str]]:
    rows = []
    best = max if shape.is_rate else min
    for target in shape.targets:
        names = [shape.title, target.lane, target.peer]
        bound = f"{'≥' if shape.is_rate else '≤'} {target.bound:.2f}"
        for place, rounds in measured.items():
            ours = [figures[target.lane] for figures in rounds]
            theirs = [
                best(figure for name, figure in figures.items() if name.startswith(target.peer))
                for figures in rounds
            ]
            ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
            low, middle, high = statistics.quantiles(ratios, n=4)
            met = middle >= target.bound if shape.is_rate else middle <= target.bound
            cells = [place, str(len(rounds)), show(shape, ours), show(shape, theirs)]
            ratio = f"{middle:.3f} ({low:.3f} to {high:.3f})"
            rows.append([*names, *cells, ratio, bound, "met" if met else "missed"])
        if not measured:
            rows.append([*names, "", "", "", "", "", bound, "too few steady rounds"])
    return rows


def print_table(rows: list[list[str]]) -> None:
    header = ["Shape", "Lane", "Peer", "CPUs", "Rounds", "Lane's", "Peer's", "Ratio (quartiles)"]
    header += ["Target", "Outcome"]
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, ["-" * width for width in widths], *rows):
        print("|", " | ".join(map(str.ljust, row, widths)), "|")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run native",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help=f"of {', '.join(SHAPES)}")
    parser.add_argument("--size", type=int, default=32, help="bytes in a message (default 32)")
    parser.add_argument("--rounds", type=int, default=48, help="rounds of a shape (default 48)")
    parser.add_argument("--copies", type=int, default=2, help="copies of a lane (default 2)")
    parser.add_argument("--check", action="store_true", help="exit with 1 unless all are met")
    parser.add_argument("--smoke", action="store_true", help="only see that the lanes work")
    options = parser.parse_args()
    if unknown := set(options.shapes) - set(SHAPES):
        parser.error(f"no such shape: {', '.join(sorted(unknown))}")
    if not 16 <= options.size <= 4096:
        parser.error("--size must be from 16 to 4096")
    if options.rounds < FEWEST_ROUNDS or options.copies < 1:
        parser.error(f"--rounds must be at least {FEWEST_ROUNDS}, and --copies at least 1")
    if options.smoke:
        options.rounds, options.copies = 2 * FEWEST_ROUNDS, 1
    return options


def main() -> int:
    options = parse_options()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    rows = []
    for name in options.shapes or SHAPES:
        print(f"{name}...", file=sys.stderr)
        with ExitStack() as stack:
            shape = SHAPES[name](options.size, stack)
            line = pair("the bare line", ROUND_TRIP_ROLES, programs.line(), programs.line())
            measured = measure(shape, Lane(line, options.size, stack), options, stack)
        for place, rounds in measured.items():
            for plan in shape.plans:
                figure = show(shape, [figures[plan.name] for figures in rounds])
                print(f"  {place:5}{plan.name:22}{figure:>12}", file=sys.stderr)
        rows += target_rows(shape, measured)
    print("A smoke run, whose figures mean nothing." if options.smoke else "", end="")
    print(f"\nMessages of {options.size} bytes. Round trips are medians.\n")
    print_table(rows)
    return int(options.check and any(row[-1] != "met" for row in rows))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
