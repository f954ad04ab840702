"""Start-up, and what it costs to get results out: exports of many rows, and the report."""

from collections.abc import Iterator

import numpy as np
from harness import LCSK, Bench, Row
from simulate import mutate, random_codes, write_fasta


def run(bench: Bench) -> Iterator[Row]:
    start = bench.time([LCSK, "pair", "--literal", "ACAAC", "CACAA", "-k", "2"], repeats=21)
    yield Row("Start-up: `pair` of two five-letter strings", f"{start.seconds * 1e3:.0f} ms", timing=start)

    rng = np.random.default_rng(8)
    roots = [random_codes(rng, 300) for _ in range(40)]
    count = 2000
    genes = write_fasta(bench.folder / "genes.fa", (mutate(rng, roots[n % 40], 0.03) for n in range(count)))
    bench.time_job("--sequences", genes, "--unit", "record", repeats=1)
    pairs = count * (count - 1) // 2
    for name in ("tsv", "phylip"):
        export = bench.time([LCSK, "export", "results.h5", "--format", name, "-o", "/dev/null"])
        yield Row(f"`export` of 2 million pairs as {name}", f"{export.seconds / pairs * 1e9:.0f} ns a pair",
                  timing=export)
    tree = bench.time([LCSK, "export", "results.h5", "--format", "newick", "-o", "/dev/null"])
    yield Row("`export` of 2,000 sequences as newick", "a neighbour-joining tree", timing=tree)
    report = bench.time([LCSK, "report", "results.h5", "-o", "report.html"])
    size = (bench.folder / "report.html").stat().st_size
    yield Row("`report` of 2,000 sequences", f"a page of {size / 1e6:.1f} MB", timing=report)
