"""One pair of chromosome size with repeats, at k = 24."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import Bench, Row
from simulate import mutate, random_codes, write_fasta
from yardstick import one_and_two_threads, time_pair


def write_pair(folder: Path, length: int) -> tuple[Path, Path]:
    """A tenth is interspersed repeats: families of 100 copies of 300 bases, each 10% from its family's first. There is
    a microsatellite every 50 kb. The second sequence is 1% from the first."""
    rng = np.random.default_rng(length)
    codes = random_codes(rng, length)
    for _ in range(length // 300_000):
        first = random_codes(rng, 300)
        for start in rng.integers(0, length - 300, 100):
            codes[start:start + 300] = mutate(rng, first, 0.1, indels=0)
    for start in rng.integers(0, length - 60, length // 50_000):
        size = int(rng.integers(12, 60))
        codes[start:start + size] = np.resize(random_codes(rng, int(rng.integers(1, 5))), size)
    return write_fasta(folder / "a.fa", [codes]), write_fasta(folder / "b.fa", [mutate(rng, codes, 0.01)])


def run(bench: Bench) -> Iterator[Row]:
    tenth = time_pair(bench, 24, *write_pair(bench.folder, 10_000_000))
    pair = write_pair(bench.folder, 100_000_000)
    one, two = one_and_two_threads(bench, 24, *pair)
    ratio = one.seconds / two.seconds
    yield Row("100 Mbp with repeats, k = 24, two threads against one", f"{ratio:.2f} ×", "1.6 ×", ratio >= 1.6, two)
    per_base = max(one.peak_mb, two.peak_mb) / 200
    growth = one.seconds / (10 * tenth.seconds)
    yield Row("100 Mbp with repeats, one thread",
              f"{per_base:.1f} bytes a base; {growth:.2f} × the time a base of 10 Mbp",
              "16 bytes; at most 2 ×", per_base <= 16 and growth <= 2, one)
