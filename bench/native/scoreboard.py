"""The file through which the measuring side of a pair shows its progress while it runs.

It holds 64-bit words. Word 0 counts messages, and word 16 is the bare cache line of line_side.c.
From word 32 on is a histogram of round trips: 2,048 buckets of 4 ns, then 2,048 of 128 ns.
"""

import mmap
from pathlib import Path

HISTOGRAM_WORD = 32
FINE_BUCKETS = 2048
BUCKETS = 4096
FINE_NS = 4
COARSE_NS = 128
FINE_RANGE_NS = FINE_BUCKETS * FINE_NS


def create(folder: Path) -> memoryview:
    (folder / "scoreboard").write_bytes(bytes(8 * (HISTOGRAM_WORD + BUCKETS)))
    return attach(folder)


def attach(folder: Path) -> memoryview:
    with (folder / "scoreboard").open("r+b") as file:
        return memoryview(mmap.mmap(file.fileno(), 0)).cast("q")


def word_for(ns: int) -> int:
    if ns < FINE_RANGE_NS:
        return HISTOGRAM_WORD + ns // FINE_NS
    return HISTOGRAM_WORD + min(FINE_BUCKETS + (ns - FINE_RANGE_NS) // COARSE_NS, BUCKETS - 1)


def median_ns(before: memoryview, after: memoryview) -> float | None:
    """Return the median of the round trips between two copies, or None if there were none."""
    counts = [b - a for a, b in zip(before[HISTOGRAM_WORD:], after[HISTOGRAM_WORD:], strict=True)]
    wanted = sum(counts) / 2
    for bucket, count in enumerate(counts):
        if count and count >= wanted:
            place = bucket + wanted / count
            if bucket < FINE_BUCKETS:
                return place * FINE_NS
            return FINE_RANGE_NS + (place - FINE_BUCKETS) * COARSE_NS
        wanted -= count
    return None
