"""The exact measure against release a7c0f29 (`--peer release=PROGRAM`), by processor time on one thread."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from harness import LCSK, Bench, Row, Timing
from simulate import mutate, random_codes, write_fasta, write_species
from yardstick import plain_genome, read_codes

NO_SLOWER = 0.95


def scores_in(results: Path) -> list[tuple[int, ...]]:
    with h5py.File(results) as file:
        return sorted(zip(*(file[f"pairs/{column}"][:].tolist() for column in ("a", "b", "score", "strand"))))


def ours_and_release(bench: Bench, *arguments: object) -> list[Timing]:
    """Runs one job with each program. A ratio counts only if the two found the same scores."""
    def run_once(program: Path, output: Path) -> Timing:
        output.unlink(missing_ok=True)
        return bench.time([program, "run", *arguments, "-t", 1, "--quiet", "-o", output], 1)

    outputs = bench.folder / "ours.h5", bench.folder / "release.h5"
    contestants = [partial(run_once, *pair) for pair in zip((LCSK, bench.peers["release"]), outputs)]
    timings = bench.in_turns(*contestants) if bench.long else [contestant() for contestant in contestants]
    if scores_in(outputs[0]) != scores_in(outputs[1]):
        raise RuntimeError(f"the scores differ from the release's for {arguments}")
    return timings


def speed_row(bench: Bench, work: str, target: float, *arguments: object, most_mb: float | None = None) -> Row:
    ours, release = ours_and_release(bench, *arguments)
    ratio, memory = release.processor_seconds / ours.processor_seconds, ours.peak_mb / release.peak_mb
    return Row(work, f"{ratio:.2f} × the release, in {memory:.2f} of its memory",
               f"{target} ×" + (f", in {most_mb} MB" if most_mb else ""),
               ratio >= target and (not most_mb or ours.peak_mb <= most_mb), ours)


def write_amplicons(path: Path) -> Path:
    rng = np.random.default_rng(250)
    ancestor = random_codes(rng, 250)
    return write_fasta(path, (mutate(rng, ancestor, rng.uniform(0.01, 0.15)) for _ in range(700)))


def run(bench: Bench) -> Iterator[Row]:
    if not bench.peer("release"):
        return
    if species := bench.collection("species"):
        yield speed_row(bench, "`lcsk` within a species, k = 16", 1.5, "--sequences", species)
    if genus := bench.collection("genus"):
        yield speed_row(bench, "`lcsk` within a genus, k = 16", 1.5, "--sequences", genus)

    original = plain_genome(bench, "MG1655-K12")
    simulated = bench.folder / "simulated"
    write_species(simulated, 200, 1_000_000, [read_codes(original)])
    yield speed_row(bench, "`lcsk`, 200 genomes of 1 Mbp, `min_similarity = 0.1`", NO_SLOWER,
                    "--sequences", simulated, "--min-similarity", 0.1)

    changed = write_fasta(bench.folder / "changed.fa", [mutate(np.random.default_rng(3), read_codes(original), 0.03)])
    for name, other in (("DH1", plain_genome(bench, "DH1")), ("a 3% copy", changed)):
        for k in (9, 10, 11, 12):
            yield speed_row(bench, f"MG1655 and {name}, k = {k}, both strands", NO_SLOWER, "--sequences", original,
                            "--sequences", other, "-k", k)

    yield speed_row(bench, "700 amplicons of 250 bases, k = 4", NO_SLOWER, "--sequences",
                    write_amplicons(bench.folder / "amplicons.fa"), "--unit", "record", "-k", 4)
