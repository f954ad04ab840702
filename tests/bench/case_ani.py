"""The measure `ani`: its accuracy against dnadiff and on simulated genomes, and its speed beside other tools."""

import csv
import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import GENOMES, LCSK, Bench, Row, Timing
from simulate import as_draft, evolve, random_codes, write_fasta
from yardstick import plain_genome

Identities = dict[tuple[str, str], float]


def table(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader((line for line in text.splitlines() if not line.startswith("#")), delimiter="\t"))


DNADIFF = table(Path(__file__).with_name("dnadiff.tsv").read_text())


def from_dnadiff(found: Identities) -> tuple[float, float]:
    """The mean and the worst difference. A tool that gives both directions has them averaged."""
    differences = []
    for row in DNADIFF:
        values = [found[pair] for pair in ((row["a"], row["b"]), (row["b"], row["a"])) if pair in found]
        differences.append(abs(statistics.mean(values) - float(row["identity"])))
    return statistics.mean(differences), max(differences)


def describe(found: Identities) -> str:
    return "{:.3f} from dnadiff on average, {:.2f} at worst".format(*from_dnadiff(found))


def third_column(text: str) -> Identities:
    """Of lines that start with two paths."""
    lines = (line.split() for line in text.splitlines())
    return {(Path(a).name.split(".")[0], Path(b).name.split(".")[0]): float(value) for a, b, value, *_ in lines}


def accuracy(bench: Bench, ours: Timing) -> Iterator[Row]:
    rows = {(row["a"], row["b"]): row for row in table(bench.time([LCSK, "export", "results.h5"], 1).stdout)}
    found = {pair: float(row["ani"]) for pair, row in rows.items() if row["ani"] != "NA"}
    mean, worst = from_dnadiff(found)
    yield Row(f"`ani` of the 20 genomes, two threads; {len(DNADIFF)} pairs within species", describe(found),
              "0.05, 0.2", mean <= 0.05 and worst <= 0.2, ours)
    points = statistics.mean(abs(float(rows[row["a"], row["b"]][side]) - float(row[side]))
                             for row in DNADIFF for side in ("aligned_a", "aligned_b"))
    yield Row("Their aligned fractions", f"{points:.2f} points from dnadiff on average", "2", points <= 2)


def rivals(bench: Bench, ours: Timing) -> Iterator[Row]:
    genomes = sorted(GENOMES.iterdir())
    (bench.folder / "list.txt").write_text("".join(f"{path}\n" for path in genomes))
    bench.skipped += [f"{tool} (not installed)" for tool in ("fastANI", "mash", "dnadiff") if not shutil.which(tool)]

    def compared(tool: str, theirs: Timing, found: Identities, target: float | None = None) -> Row:
        ratio = theirs.seconds / ours.seconds
        return Row(f"The same by {tool}", f"{ratio:.2f} × our time; {describe(found)}", f"{target} ×" if target else "",
                   ratio >= target if target else None, theirs)

    if shutil.which("fastANI"):
        theirs = bench.time(["fastANI", "--ql", "list.txt", "--rl", "list.txt", "-t", 2, "-o", "fastani.tsv"],
                            bench.few_repeats)
        yield compared("FastANI", theirs, third_column((bench.folder / "fastani.tsv").read_text()), 25)
    if shutil.which("mash"):
        theirs = bench.time(["sh", "-c", "mash sketch -p 2 -o all -l list.txt && mash dist -p 2 all.msh all.msh"])
        yield compared("Mash", theirs, {pair: 100 * (1 - value) for pair, value in third_column(theirs.stdout).items()})
    if "pyskani" in bench.peers:
        theirs = bench.time([bench.peers["pyskani"], Path(__file__).with_name("with_skani.py"), *genomes])
        yield compared("skani", theirs, third_column(theirs.stdout))
    else:
        bench.skipped.append("pyskani (see --peer)")
    if shutil.which("dnadiff"):
        pair = plain_genome(bench, "COL"), plain_genome(bench, "N315")
        theirs = bench.time(["dnadiff", *pair], bench.few_repeats)
        ratio = theirs.seconds / bench.time([LCSK, "pair", *pair, "--measure", "ani", "-t", 1]).seconds
        yield Row("One pair, COL and N315, by dnadiff", f"{ratio:.0f} × our time on one thread", timing=theirs)


def simulated(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(7)
    ancestor = random_codes(rng, 2_000_000)
    original = write_fasta(bench.folder / "ancestor.fa", [ancestor])
    for rates, target in (((0.001, 0.01, 0.03, 0.05, 0.07, 0.088), 0.15), ((0.11, 0.13, 0.15, 0.18), 0.8)):
        errors = {}
        for rate in rates:
            codes, identity = evolve(rng, ancestor, rate)
            draft = write_fasta(bench.folder / "draft.fa", as_draft(rng, codes, inversions=10, contigs=100))
            [row] = table(bench.time([LCSK, "pair", original, draft, "--measure", "ani"], 1).stdout)
            errors[identity] = float(row["ani"]) - identity
        worst = max(errors.values(), key=abs)
        yield Row(f"`ani` of simulated drafts, {max(errors):.1f}% to {min(errors):.1f}% identical",
                  f"{worst:+.3f} from the truth at worst", str(target), abs(worst) <= target)


def run(bench: Bench) -> Iterator[Row]:
    ours = bench.time_job("--sequences", GENOMES, "--measure", "ani", "-t", 2)
    yield from accuracy(bench, ours)
    yield from rivals(bench, ours)
    yield from simulated(bench)
