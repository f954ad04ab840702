"""What the rows on `ani` share: running a job, and tables of pairs."""

import csv
import re
import statistics
from collections.abc import Iterable
from pathlib import Path

from harness import LCSK, Bench, Timing

Pair = tuple[str, str]
Table = dict[Pair, dict[str, str]]
Values = dict[Pair, float]


def read_table(text: str) -> Table:
    rows = csv.DictReader((line for line in text.splitlines() if not line.startswith("#")), delimiter="\t")
    return {(row["a"], row["b"]): row for row in rows}


def time_ani(bench: Bench, genomes: Path, *options: object, repeats: int | None = 1) -> Timing:
    """Every pair, with no screen, on one thread."""
    return bench.time_job("--sequences", genomes, "--measure", "ani", "-t", 1, *options, repeats=repeats)


def last_results(bench: Bench) -> Table:
    """Holds each pair in both orders."""
    columns = "a,b,ani,aligned_a,aligned_b,total_ani,snps"
    table = read_table(bench.time([LCSK, "export", "results.h5", "--columns", columns], 1).stdout)
    return table | {(b, a): row | {"aligned_a": row["aligned_b"], "aligned_b": row["aligned_a"]}
                    for (a, b), row in table.items()}


def column(table: Table, name: str) -> Values:
    return {pair: float(row[name]) for pair, row in table.items() if row[name] != "NA"}


def name_of(path: str) -> str:
    return re.sub(r"\.(fa|fna|fasta)(\.gz)?$", "", Path(path).name)


def third_column(text: str) -> Values:
    """Of lines that start with two paths."""
    return {(name_of(a), name_of(b)): float(value) for a, b, value, *_ in map(str.split, text.splitlines())}


def differences(found: Values, truth: Values) -> list[float]:
    """A tool that gives both directions has them averaged, and one that gives neither counts as saying 0."""
    return [abs(statistics.mean([found[pair] for pair in ((a, b), (b, a)) if pair in found] or [0]) - value)
            for (a, b), value in truth.items()]


def aligned_difference(found: Table, truth: Table) -> float:
    return statistics.mean(abs(float(found[pair][side]) - float(row[side]))
                           for pair, row in truth.items() for side in ("aligned_a", "aligned_b"))


def mean_and_worst(errors: Iterable[float]) -> tuple[float, float]:
    listed = list(errors)
    return statistics.mean(listed), max(listed)


def describe(errors: Iterable[float]) -> str:
    return "{:.3f} on average, {:.2f} at worst".format(*mean_and_worst(errors))
