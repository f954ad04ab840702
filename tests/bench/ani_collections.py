"""`ani` on real collections with known answers, beside skani and LZ-ANI. Ratios are of processor time."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import h5py

from ani_tables import (Table, aligned_difference, column, describe, differences, last_results, mean_and_worst, name_of,
                        read_table, third_column, time_ani)
from harness import Bench, Row, median

MEBIBYTE = 1 << 20


def answers(folder: Path) -> Table:
    return read_table(folder.with_suffix(".tsv").read_text())


def lengths(bench: Bench) -> dict[str, int]:
    with h5py.File(bench.folder / "results.h5") as file:
        return {name.decode(): int(length) for name, length in zip(file["sequences/name"], file["sequences/length"])}


def beside_skani(bench: Bench, folder: Path, target: float) -> Iterator[Row]:
    """It leaves our results in the scratch folder."""
    rounds = [(time_ani(bench, folder, "--no-scores"), bench.time_skani(sorted(folder.iterdir())))
              for _ in range(bench.repeats)]
    ours = median([timing for timing, _ in rounds])
    allowed = sum(lengths(bench).values()) / MEBIBYTE + 60
    used = ours.peak_mebibytes
    yield Row(f"`{folder.name}`: memory", f"{used:.0f} MiB", f"{allowed:.0f} MiB", used <= allowed, ours)
    if timings := [timing for _, timing in rounds if timing]:
        theirs = median(timings)
        ratio = theirs.processor_seconds / ours.processor_seconds
        found = third_column(theirs.stdout)
        measured = (f"{ratio:.2f} × skani's speed ({theirs.seconds:.2f} s); "
                    f"{len(column(last_results(bench), 'ani')) // 2} pairs have a value, and in skani {len(found)}")
        yield Row(f"`{folder.name}`: speed", measured, f"{target} ×", ratio >= target, ours)
        if truth := {pair: float(row["identity"]) for pair, row in answers(folder).items() if "identity" in row}:
            yield Row(f"`{folder.name}`: skani from ANIm", describe(differences(found, truth)))


def with_scores(bench: Bench, folder: Path) -> Iterator[Row]:
    if release := bench.peer("release"):
        ours = time_ani(bench, folder)
        theirs = bench.time([release, "run", "--sequences", folder, "--measure", "ani", "-t", 1, "-q",
                             "-o", f"{folder.name}-released.h5"], 1)
        ratio = theirs.processor_seconds / ours.processor_seconds
        yield Row(f"`{folder.name}` with `scores`", f"{ratio:.2f} × the first release's speed", "1 ×", ratio >= 1, ours)


def species(bench: Bench, folder: Path) -> Iterator[Row]:
    yield from beside_skani(bench, folder, 3.5)
    found, truth = last_results(bench), answers(folder)
    errors = differences(column(found, "ani"), column(truth, "identity"))
    mean, worst = mean_and_worst(errors)
    yield Row("`species`: `ani` from ANIm", describe(errors), "0.021, 0.2", mean <= 0.021 and worst <= 0.2)
    points = aligned_difference(found, truth)
    yield Row("`species`: aligned shares from ANIm", f"{points:.2f} on average", "0.18", points <= 0.18)
    without = time_ani(bench, folder, "--no-scores", repeats=None)
    scored = time_ani(bench, folder, repeats=None)
    ratio = scored.processor_seconds / without.processor_seconds
    yield Row("`species` with `scores`, beside without", f"{ratio:.2f} × the time", "1.8 ×", ratio <= 1.8, scored)
    yield from with_scores(bench, folder)


def genus(bench: Bench, folder: Path) -> Iterator[Row]:
    yield from beside_skani(bench, folder, 1.1)
    found, length = last_results(bench), lengths(bench)

    def matching(a: str, b: str, row: dict[str, str]) -> float:
        identity = float(row["ani"].replace("NA", "0"))
        return identity * (float(row["aligned_a"]) * length[a] + float(row["aligned_b"]) * length[b])

    kept = [100 * matching(*pair, found[pair]) / matching(*pair, row) for pair, row in answers(folder).items()]
    yield Row("`genus`: matching bases kept", f"{min(kept):.1f}% at least, {statistics.mean(kept):.1f}% on average",
              "95%", min(kept) >= 95)
    yield from with_scores(bench, folder)


def phages(bench: Bench, folder: Path) -> Iterator[Row]:
    ours = time_ani(bench, folder, "--no-scores", repeats=None)
    found, truth = column(last_results(bench), "total_ani"), column(answers(folder), "total_identity")
    by_lz_ani = None
    if vclust := bench.peer("vclust"):
        theirs = bench.time([vclust, "align", "-i", folder, "-o", "lz-ani.tsv", "-t", 1, "-v", 0])
        ratio = theirs.processor_seconds / ours.processor_seconds
        yield Row("`phages`: speed", f"{ratio:.1f} × LZ-ANI's ({theirs.processor_seconds:.2f} s)",
                  "3 ×", ratio >= 3, ours)
        header, *lines = map(str.split, (bench.folder / "lz-ani.tsv").read_text().splitlines())
        rows = (dict(zip(header, line)) for line in lines)
        by_lz_ani = {(name_of(row["query"]), name_of(row["reference"])): 100 * float(row["tani"]) for row in rows}
    for least in (30, 60):
        related = {pair: value for pair, value in truth.items() if value >= least}
        error = statistics.mean(differences(found, related))
        theirs_off = statistics.mean(differences(by_lz_ani, related)) if by_lz_ani else None
        yield Row(f"`phages`: `total_ani` from BLASTN's, {len(related)} pairs of {least} and more",
                  f"{error:.2f} on average", f"under LZ-ANI's {theirs_off:.2f}" if theirs_off else "",
                  error < theirs_off if theirs_off else None)


def mutated_phages(bench: Bench, folder: Path) -> Iterator[Row]:
    time_ani(bench, folder, "--no-scores")
    errors = differences(column(last_results(bench), "total_ani"), column(answers(folder), "total_identity"))
    mean, worst = mean_and_worst(errors)
    yield Row("`mutated-phages`: `total_ani` from the truth", describe(errors), "0.165, 0.45",
              mean <= 0.165 and worst <= 0.45)


def run(bench: Bench) -> Iterator[Row]:
    for name, rows in (("species", species), ("genus", genus), ("phages", phages), ("mutated-phages", mutated_phages)):
        if folder := bench.collection(name):
            yield from rows(bench, folder)
