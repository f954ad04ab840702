"""All-against-all jobs: the real genomes, genes and proteins, and how the cost of a pair falls as a job grows."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from harness import GENOMES, Bench, Row
from simulate import DNA, PROTEIN, Codes, mutate, random_codes, write_families, write_fasta


def real_genomes(bench: Bench) -> Iterator[Row]:
    one, two = bench.in_turns(*(partial(bench.time_job, "--sequences", GENOMES, "-t", threads, repeats=1)
                                for threads in (1, 2)))
    ratio = one.seconds / two.seconds
    yield Row("20 genomes, k = 16, both strands, two threads against one", f"{ratio:.2f} ×", "1.7 ×, 2 GB",
              ratio >= 1.7 and two.peak_mb <= 2000, two)


def family(length: int, letters: bytes) -> list[Codes]:
    """2,000 sequences, each 1 to 10% from their common ancestor."""
    rng = np.random.default_rng(length)
    ancestor = random_codes(rng, length, letters)
    return [mutate(rng, ancestor, rng.uniform(0.01, 0.1), letters=letters) for _ in range(2000)]


def genes_and_proteins(bench: Bench) -> Iterator[Row]:
    pairs = math.comb(2000, 2)
    genes = family(1500, DNA)
    timing = bench.time_job("--sequences", write_fasta(bench.folder / "genes.fa", genes), "--unit", "record", "-k", 8,
                            "-t", 2, repeats=bench.few_repeats)
    yield Row("2,000 related genes, k = 8, both strands", f"{2e6 * timing.seconds / pairs:.1f} µs per pair and thread",
              timing=timing)

    proteins = write_fasta(bench.folder / "proteins.fa", family(350, PROTEIN), PROTEIN)
    timing = bench.time_job("--sequences", proteins, "--unit", "record", "--alphabet", "protein", "-k", 3, "-t", 2,
                            repeats=bench.few_repeats)
    yield Row("2,000 related proteins, k = 3", f"{2e6 * timing.seconds / pairs:.1f} µs per pair and thread",
              timing=timing)


def growth(bench: Bench) -> Iterator[Row]:
    paths = write_families(bench.folder / "families", 2000, 20_000)
    for count in (20, 200, 2000):
        listing = bench.folder / "list.txt"
        listing.write_text("".join(f"{path}\n" for path in paths[:count]))
        timing = bench.time_job("--sequences-from", listing, "-t", 2,
                                repeats=bench.few_repeats if count > 200 else None)
        yield Row(f"{count:,} genomes of 20 kb in families of 10",
                  f"{2e6 * timing.seconds / math.comb(count, 2):.0f} µs per pair and thread", timing=timing)


def run(bench: Bench) -> Iterator[Row]:
    yield from real_genomes(bench)
    yield from genes_and_proteins(bench)
    yield from growth(bench)
