"""Screened jobs: many genomes and contigs, alone, on ranks and in shards, and the pairs that the screen loses.

Ratios are of processor time on one thread, unless a row says otherwise.
"""

import statistics
from collections.abc import Iterator
from pathlib import Path

import h5py

import screen_losses
from case_progress import in_fifths
from clusters import TWO_RANKS
from harness import GENOMES, LCSK, Bench, Row, Timing
from simulate import Codes, read_records, write_contigs, write_species

SCREENED = ["--measure", "ani", "--no-scores", "--screen"]
SPECIES = [*SCREENED, "--min-ani", 95]


def related_rows(bench: Bench, expected: int) -> None:
    """A time means nothing if pairs were lost."""
    with h5py.File(bench.folder / "results.h5") as file:
        found = int((file["pairs/ani"][:] >= 95).sum())
    if found != expected:
        raise RuntimeError(f"{found} pairs reach 95%, of the {expected} that are related")


def time_genomes(bench: Bench, genomes: list[Path], *options: object, repeats: int | None = None) -> Timing:
    timing = bench.time_job("--sequences", *genomes, *SPECIES, "-t", 1, *options, repeats=repeats)
    related_rows(bench, 2 * len(genomes))
    return timing


def many_genomes(bench: Bench, genomes: list[Path]) -> Iterator[Row]:
    few = time_genomes(bench, genomes[:200])
    full = time_genomes(bench, genomes, repeats=bench.few_repeats)
    ratio = full.processor_seconds / few.processor_seconds
    yield Row("2,000 genomes of 1 Mbp in species of 5, `min_ani = 95`",
              f"{ratio:.1f} × the time of 200, in {full.peak_mebibytes:.0f} MiB", "at most 13 ×, 1 GiB",
              ratio <= 13 and full.peak_mebibytes <= 1024, full)
    yield in_fifths(bench, "Those 2,000", ["--sequences", *genomes, *SPECIES, "-t", 1], full)
    if skani := bench.time_skani(genomes):
        ratio = skani.processor_seconds / full.processor_seconds
        yield Row("Those 2,000 against skani", f"{ratio:.1f} × its speed", "7 ×", ratio >= 7, skani)
    small = time_genomes(bench, genomes, "--memory", "256M", repeats=bench.few_repeats)
    ratio = small.processor_seconds / full.processor_seconds
    yield Row('Those 2,000 with `memory = "256M"`', f"{ratio:.2f} × the time, in {small.peak_mebibytes:.0f} MiB",
              "at most 1.5 ×, 256 MiB", ratio <= 1.5 and small.peak_mebibytes <= 256, small)


def debian(bench: Bench) -> Iterator[Row]:
    if skani := bench.time_skani(sorted(GENOMES.iterdir())):
        timing = bench.time_job("--sequences", GENOMES, *SCREENED, "-t", 1)
        ratio = skani.processor_seconds / timing.processor_seconds
        yield Row("Debian's 20 genomes, screened", f"{ratio:.1f} × skani's speed", "1.8 ×", ratio >= 1.8,
                  timing)


def time_contigs(bench: Bench, count: int, models: list[Codes], *options: object, repeats: int | None) -> Timing:
    contigs = write_contigs(bench.folder / "contigs.fa", count, models)
    timing = bench.time_job("--sequences", contigs, "--unit", "record", *SCREENED, *options, repeats=repeats)
    related_rows(bench, count // 4 * 6)
    return timing


def many_contigs(bench: Bench, models: list[Codes]) -> Iterator[Row]:
    few = time_contigs(bench, 2000, models, "-t", 1, repeats=None)
    full = time_contigs(bench, 20_000, models, "-t", 1, repeats=bench.few_repeats)
    ratio = full.processor_seconds / few.processor_seconds
    yield Row("20,000 contigs of 3 to 9 kb in families of 4, no threshold",
              f"{ratio:.1f} × the time of 2,000, in {full.peak_mebibytes:.0f} MiB", "at most 15 ×, 600 MiB",
              ratio <= 15 and full.peak_mebibytes <= 600, full)
    if bench.long:
        yield from beside_vclust(bench, models)


def beside_vclust(bench: Bench, models: list[Codes]) -> Iterator[Row]:
    """Vclust takes the fraction of k-mers and the batches that suit a large set, or it would need tens of gigabytes."""
    ours = time_contigs(bench, 200_000, models, "--min-ani", 95, "-t", 2, repeats=1)
    yield Row("200,000 such contigs, `min_ani = 95`, two threads", f"{ours.processor_seconds:.0f} core seconds",
              timing=ours)
    if vclust := bench.peer("vclust"):
        steps = [bench.time([vclust, "prefilter", "-i", "contigs.fa", "-o", "filter.txt", "--min-ident", 0.95,
                             "--kmers-fraction", 0.2, "--min-kmers", 4, "--batch-size", 50_000, "-t", 2], 1),
                 bench.time([vclust, "align", "-i", "contigs.fa", "-o", "ani.tsv", "--filter", "filter.txt",
                             "--out-ani", 0.95, "-t", 2], 1)]
        theirs = Timing(sum(step.seconds for step in steps), max(step.peak_mb for step in steps), "", "",
                        sum(step.processor_seconds for step in steps))
        yield Row("Those 200,000 in Vclust, `prefilter` and `align`",
                  f"{theirs.processor_seconds / ours.processor_seconds:.1f} × lcsk's core seconds", timing=theirs)


def from_an_index(bench: Bench, genomes: list[Path]) -> Iterator[Row]:
    bench.time([LCSK, "index", *genomes, "-o", "genomes.lcsk"], 1)
    job = ["--sequences", "genomes.lcsk", *SPECIES]
    output = bench.folder / "ranks.h5"
    local, spread = bench.in_turns(lambda: bench.time_job(*job, "-t", 2, repeats=1),
                                   lambda: bench.time([*TWO_RANKS, *job, "-t", 1, "-o", output], 1,
                                                      before=lambda: output.unlink(missing_ok=True)))
    ratio = spread.seconds / local.seconds
    yield Row("Those 2,000 from an index, on two ranks against two threads", f"{ratio:.2f} × the time on the clock",
              "at most 1.15 ×", ratio <= 1.15, spread)
    seconds = [bench.time_job(*job, "-t", 1, "--shard", f"{index}/8", repeats=1).processor_seconds
               for index in range(1, 9)]
    ratio = sum(seconds) / local.processor_seconds
    yield Row("Their 8 shards", f"{ratio:.2f} × the time of one run in all; the slowest takes "
              f"{max(seconds) / statistics.mean(seconds):.2f} × the mean", "at most 1.3 × in all", ratio <= 1.3)


def run(bench: Bench) -> Iterator[Row]:
    models = [read_records(GENOMES / f"{name}.fasta.gz")[0] for name in ("DH1", "COL", "G27", "O395")]
    genomes = write_species(bench.folder / "genomes", 2000, 1_000_000, models)
    yield from many_genomes(bench, genomes)
    yield from from_an_index(bench, genomes)
    yield from debian(bench)
    yield from many_contigs(bench, models)
    yield from screen_losses.run(bench)
