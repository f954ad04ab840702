"""`ani` on Debian's 20 genomes against dnadiff, beside FastANI, Mash and skani. Ratios are of processor time."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from ani_tables import (Values, aligned_difference, column, describe, differences, last_results, mean_and_worst,
                        read_table, third_column, time_ani)
from harness import GENOMES, LCSK, Bench, Row, Timing
from yardstick import plain_genome

DNADIFF = read_table(Path(__file__).with_name("dnadiff.tsv").read_text())


def from_dnadiff(found: Values) -> list[float]:
    return differences(found, column(DNADIFF, "identity"))


def rivals(bench: Bench, ours: Timing) -> Iterator[Row]:
    genomes = sorted(GENOMES.iterdir())
    (bench.folder / "list.txt").write_text("".join(f"{path}\n" for path in genomes))
    bench.skipped += [f"{tool} (not installed)" for tool in ("fastANI", "mash", "dnadiff") if not shutil.which(tool)]

    def compared(tool: str, theirs: Timing, found: Values) -> Row:
        ratio = theirs.processor_seconds / ours.processor_seconds
        return Row(f"The same by {tool}", f"{ratio:.2f} × our time; {describe(from_dnadiff(found))}", timing=theirs)

    if skani := bench.time_skani(genomes):
        yield compared("skani", skani, third_column(skani.stdout))
    if shutil.which("mash"):
        theirs = bench.time(["sh", "-c", "mash sketch -o all -l list.txt && mash dist all.msh all.msh"], 1)
        yield compared("Mash", theirs, {pair: 100 * (1 - value) for pair, value in third_column(theirs.stdout).items()})
    if shutil.which("fastANI"):
        theirs = bench.time(["fastANI", "--ql", "list.txt", "--rl", "list.txt", "-t", 2, "-o", "fastani.tsv"], 1)
        yield compared("FastANI, in both directions", theirs, third_column((bench.folder / "fastani.tsv").read_text()))
    if shutil.which("dnadiff"):
        pair = plain_genome(bench, "COL"), plain_genome(bench, "N315")
        theirs = bench.time(["dnadiff", *pair], 1)
        one_pair = bench.time([LCSK, "pair", *pair, "--measure", "ani", "--no-scores", "-t", 1])
        ratio = theirs.processor_seconds / one_pair.processor_seconds
        yield Row("One pair, COL and N315, by dnadiff", f"{ratio:.0f} × our time", timing=theirs)


def run(bench: Bench) -> Iterator[Row]:
    ours = time_ani(bench, GENOMES, "--no-scores", repeats=None)
    found = last_results(bench)
    errors = from_dnadiff(column(found, "ani"))
    mean, worst = mean_and_worst(errors)
    yield Row(f"The 20 genomes with no screen: `ani` from dnadiff's, {len(DNADIFF)} pairs within species",
              describe(errors), "0.027, 0.1", mean <= 0.027 and worst <= 0.1, ours)
    points = aligned_difference(found, DNADIFF)
    yield Row("Their aligned shares from dnadiff's", f"{points:.2f} on average", "0.26", points <= 0.26)
    yield from rivals(bench, ours)
