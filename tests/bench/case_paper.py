"""The paper's algorithms: two of them against the baseline, and how the time of each grows with the length."""

from collections.abc import Iterator

import h5py
import numpy as np

from harness import Bench, Row
from simulate import random_codes, write_fasta
from yardstick import related_pairs, time_baseline, time_pair, times_faster


def own_seconds(bench: Bench, algorithm: str, k: int, length: int) -> float:
    """For unrelated sequences, by the engine's own clock, since starting a process would be most of the short runs."""
    rng = np.random.default_rng(length)
    pair = write_fasta(bench.folder / "pair.fa", [random_codes(rng, length), random_codes(rng, length)])
    bench.time_job("--sequences", pair, "--unit", "record", "-k", k, "--strand", "forward", "--algorithm", algorithm,
                   "-t", 1, repeats=1)
    with h5py.File(bench.folder / "results.h5") as file:
        return float(file["pairs/seconds"][0])


def run(bench: Bench) -> Iterator[Row]:
    a, b = related_pairs(bench)["MG1655 and DH1"]
    sparse = time_pair(bench, 16, a, b, "--algorithm", "sparse")
    ratio = 1 / times_faster(sparse, time_baseline(bench, "sorted", 16, a, b, bench.few_repeats))
    yield Row("`sparse`, MG1655 and DH1, k = 16", f"{ratio:.2f} × the time of `sorted`", "at most 3 ×, 1 GB",
              ratio <= 3 and sparse.peak_mb <= 1000, sparse)

    rng = np.random.default_rng(30)
    a, b = (write_fasta(bench.folder / name, [random_codes(rng, 30_000)]) for name in ("a.fa", "b.fa"))
    for k in (2, 4):
        timing = time_pair(bench, k, a, b, "--algorithm", "dp-4r")
        ratio = times_faster(timing, time_baseline(bench, "table", k, a, b, bench.few_repeats))
        yield Row(f"`dp-4r`, unrelated 30 kb, k = {k}", f"{ratio:.1f} × `table`", "2 ×", ratio >= 2, timing)

    for algorithm in ("dp", "dp-4r", "dense", "dense-veb", "sparse", "sweep", "bit-parallel"):
        short, long = (own_seconds(bench, algorithm, 4, length) for length in (5000, 50_000))
        yield Row(f"`{algorithm}`, unrelated, k = 4, 5 kb and 50 kb",
                  f"{1e3 * short:.3g} ms and {1e3 * long:,.0f} ms: {long / short:.0f} ×")
