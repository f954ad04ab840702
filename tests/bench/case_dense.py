"""Small k, where nearly every cell must be filled: the vector kernel, its band, its chains and its wavefront."""

import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from harness import LCSK, Bench, Row
from simulate import mutate, random_codes, write_fasta
from yardstick import one_and_two_threads, time_baseline, time_pair, times_faster


def runs_here(simd: str) -> bool:
    return subprocess.run([LCSK, "pair", "--literal", "A", "A", "--simd", simd], capture_output=True).returncode == 0


def kernel(bench: Bench, a: Path, b: Path) -> Iterator[Row]:
    targets = {simd: target for simd, target in (("avx2", 5), ("avx512", 8)) if runs_here(simd)}
    bench.skipped += [f"{simd} (not in this processor)" for simd in ("avx2", "avx512") if simd not in targets]
    for k in (2, 4):
        ours = (partial(time_pair, bench, k, a, b, "--simd", simd) for simd in targets)
        plain, *timings = bench.in_turns(partial(time_baseline, bench, "parity", k, a, b, 1), *ours)
        for (simd, target), timing in zip(targets.items(), timings):
            ratio = times_faster(timing, plain)
            yield Row(f"Unrelated 200 kb, k = {k}, {simd}", f"{ratio:.1f} × `parity`", f"{target} ×", ratio >= target,
                      timing)
    chains = time_pair(bench, 3, a, b, "--format", "chains")
    ratio = chains.seconds / time_pair(bench, 3, a, b).seconds
    yield Row("Unrelated 200 kb, k = 3, with its chain", f"{ratio:.2f} × the score's time", "at most 4 ×, 500 MB",
              ratio <= 4 and chains.peak_mb <= 500, chains)


def two_processes(bench: Bench) -> float:
    """What a second core is worth to the kernel just now: a virtual machine's two may share one real core."""
    pair = [LCSK, "pair", "short_a.fa", "short_b.fa", "-k", 4, "-t", 1]
    one, two = bench.in_turns(partial(bench.time, pair, 1),
                              partial(bench.time, ["sh", "-c", '"$@" & "$@"; wait', "sh", *pair], 1))
    return 2 * one.seconds / two.seconds


def run(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(4)
    first, second = random_codes(rng, 1_000_000), random_codes(rng, 1_000_000)
    yield from kernel(bench, write_fasta(bench.folder / "short_a.fa", [first[:200_000]]),
                      write_fasta(bench.folder / "short_b.fa", [second[:200_000]]))

    a, b = write_fasta(bench.folder / "a.fa", [first]), write_fasta(bench.folder / "b.fa", [second])
    unrelated, two_threads = one_and_two_threads(bench, 4, a, b)
    similar = time_pair(bench, 4, a, write_fasta(bench.folder / "similar.fa", [mutate(rng, first, 0.01)]))
    ratio = unrelated.seconds / similar.seconds
    yield Row("1 Mbp, 99% identical, k = 4", f"1/{ratio:.1f} of the time of unrelated ones", "1/8", ratio >= 8, similar)
    ratio = unrelated.seconds / two_threads.seconds
    yield Row("Unrelated 1 Mbp, k = 4, two threads against one",
              f"{ratio:.2f} ×, where two separate processes get {two_processes(bench):.2f} ×", "1.6 ×", ratio >= 1.6,
              two_threads)
