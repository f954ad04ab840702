"""`auto` against the best forced algorithm, over k, length and kind of sequence."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from contest import KS, best_forced, seconds, write_records
from harness import Bench, Row

MOST_SLOWDOWN = 1.25


def slowdown(bench: Bench, records: Path, length: int, k: int) -> tuple[float, str]:
    """Where a rival wins clearly, the two run again in turns, and their medians are compared."""
    _, rival = best_forced(records, length, k, seconds(records, k, "auto") / 1.1)
    if not rival:
        return 1.0, "auto"
    turns = [(seconds(records, k, "auto"), seconds(records, k, rival)) for _ in range(bench.repeats + 2)]
    autos, rivals = np.median(turns, axis=0)
    return float(autos / rivals), rival


def run(bench: Bench) -> Iterator[Row]:
    ks = range(1, 33) if bench.long else KS
    lengths = [100, 1000, 10_000, 100_000] + [1_000_000] * bench.long
    for kind in ("related", "unrelated", "repetitive"):
        results = [(*slowdown(bench, write_records(bench.folder, kind, length), length, k), length, k)
                   for length, k in itertools.product(lengths, ks)]
        ratio, rival, length, k = max(results)
        worst = f"at worst {ratio:.2f} × the time of `{rival}`, at {length:,} bases and k = {k}"
        yield Row(f"`auto`, {kind}, k from 1 to 32, lengths to {lengths[-1]:,}",
                  f"{sum(result[0] > MOST_SLOWDOWN for result in results)} of {len(results)} points over; "
                  f"{worst if ratio > 1.1 else 'none over 1.1 ×'}", f"at most {MOST_SLOWDOWN} ×",
                  ratio <= MOST_SLOWDOWN)
