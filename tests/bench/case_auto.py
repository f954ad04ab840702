"""`auto` against the best forced algorithm, over k, length and kind of pair."""

import itertools
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import LCSK, Bench, Row
from simulate import mutate, random_codes, write_fasta

FORCED = ("sweep", "bit-parallel", "sparse", "dense", "dense-veb", "dp-4r", "dp")


def write_pair(folder: Path, kind: str, length: int) -> tuple[Path, Path]:
    rng = np.random.default_rng(length)
    first = random_codes(rng, length)
    if kind == "repetitive":
        first = mutate(rng, np.resize(first[:37], length), 0.01)
    second = random_codes(rng, length) if kind == "unrelated" else mutate(rng, first, 0.03)
    return write_fasta(folder / "a.fa", [first]), write_fasta(folder / "b.fa", [second])


def seconds(pair: tuple[Path, Path], k: int, algorithm: str, limit: float | None = None) -> float:
    """Of one whole process; infinite if it passes the limit, or is refused for want of memory."""
    command = [LCSK, "pair", *pair, "-k", k, "--strand", "forward", "-t", 1, "--algorithm", algorithm]
    start = time.perf_counter()
    try:
        process = subprocess.run([str(word) for word in command], capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return float("inf")
    if algorithm == "auto" or process.returncode != 2:
        process.check_returncode()
    return time.perf_counter() - start if process.returncode == 0 else float("inf")


def slowdown(bench: Bench, pair: tuple[Path, Path], k: int) -> tuple[float, str]:
    """A forced run is cut off once it has lost. A near thing is run again in turns, and the medians compared."""
    auto = seconds(pair, k, "auto")
    best, rival = min((seconds(pair, k, algorithm, auto), algorithm) for algorithm in FORCED)
    if best == float("inf"):
        return 1.0, "auto"
    if auto / best < 1.2:
        return auto / best, rival
    turns = [(seconds(pair, k, "auto"), seconds(pair, k, rival)) for _ in range(bench.repeats + 2)]
    autos, rivals = np.median(turns, axis=0)
    return float(autos / rivals), rival


def run(bench: Bench) -> Iterator[Row]:
    ks = range(1, 33) if bench.long else (1, 2, 4, 6, 7, 8, 10, 12, 16, 32)
    lengths = (100, 1000, 10_000, 100_000, 1_000_000) if bench.long else (100, 10_000, 100_000)
    results = []
    for kind, length in itertools.product(("related", "unrelated", "repetitive"), lengths):
        pair = write_pair(bench.folder, kind, length)
        results += [(*slowdown(bench, pair, k), f"{kind}, {length:,} bases, k = {k}") for k in ks]
    ratio, rival, where = max(results)
    yield Row(f"`auto` at {len(results)} points, k from 1 to 32, lengths to {lengths[-1]:,}",
              f"at worst {ratio:.2f} × the time of `{rival}` ({where})", "at most 1.5 ×", ratio <= 1.5)
