"""Screened jobs on many ranks: how evenly 8 real ones share the work, and a simulation of up to a thousand."""

import gzip
import statistics
from collections.abc import Iterator
from pathlib import Path

import h5py

from clusters import MPIRUN, simulate_cluster, simulated_row
from harness import BUILD, GENOMES, Bench, Row, Timing
from simulate import Codes, read_records, write_contigs, write_species

SPECIES = ["--measure", "ani", "--no-scores", "--screen", "--min-ani", 95, "-t", 1]


def on_ranks(bench: Bench, ranks: int, *arguments: object) -> tuple[Timing, list[float], list[float]]:
    """With the processor seconds and the peak kilobytes of each rank."""
    for name in ("ranks.h5", "usage"):
        (bench.folder / name).unlink(missing_ok=True)
    timing = bench.time([*MPIRUN, "-n", ranks, "/usr/bin/time", "-a", "-o", "usage", "-f", "%U %S %M",
                         BUILD / "lcsk-mpi", *arguments, "-o", "ranks.h5"], 1)
    usage = [list(map(float, line.split())) for line in (bench.folder / "usage").read_text().splitlines()]
    return timing, [user + system for user, system, _ in usage], [peak for *_, peak in usage]


def contigs(bench: Bench, models: list[Codes]) -> Row:
    count = 200_000 if bench.long else 40_000
    job = ["--sequences", write_contigs(bench.folder / "contigs.fa", count, models), "--unit", "record", *SPECIES]
    alone = bench.time_job(*job, repeats=1)
    timing, seconds, peaks = on_ranks(bench, 8, *job)
    busiest, largest = (max(values) / statistics.mean(values) for values in (seconds, peaks))
    total = sum(seconds) / alone.processor_seconds
    return Row(f"Screened `ani` at 95% of {count:,} contigs on 8 ranks",
               f"at most {busiest:.2f} × the mean in processor time and {largest:.2f} × in memory; "
               f"in all {total:.2f} × one run's {alone.processor_seconds:.0f} s", "1.5 ×, 1.5 ×; 1.4 ×",
               max(busiest, largest) <= 1.5 and total <= 1.4, timing)


def compressed(genomes: list[Path]) -> list[Path]:
    for genome in genomes:
        genome.with_suffix(".fa.gz").write_bytes(gzip.compress(genome.read_bytes(), 1))
    return [genome.with_suffix(".fa.gz") for genome in genomes]


def costs_of(bench: Bench, genomes: list[Path], length: int) -> list[object]:
    """The simulation's first arguments, from one thread on these genomes."""
    timing = bench.time_job("--sequences", *genomes, *SPECIES, repeats=1)
    with h5py.File(bench.folder / "results.h5") as file:
        seconds = file["pairs/seconds"][:] * timing.processor_seconds / timing.seconds
    return [length, statistics.mean(path.stat().st_size for path in genomes),
            (timing.processor_seconds - seconds.sum()) / len(genomes), seconds.mean(), "ani"]


def checks(bench: Bench, models: list[Codes]) -> Iterator[Row]:
    """More ranks than cores take longer on the clock than they would on a cluster, so 8 go by processor time."""
    genomes = compressed(write_species(bench.folder / "small", 240, 1_000_000, models, members=60))
    costs = costs_of(bench, genomes, 1_000_000)
    for ranks in (2, 8):
        [simulated] = simulate_cluster(bench, *costs, len(genomes), ranks, 1, 60)
        timing, seconds, _ = on_ranks(bench, ranks, "--sequences", *genomes, *SPECIES)
        ratio = simulated.seconds / timing.seconds if ranks == 2 else simulated.processor_seconds / sum(seconds)
        yield Row(f"The simulation of 240 genomes on {ranks} ranks, against the real run",
                  f"{ratio:.2f} × its {'time on the clock' if ranks == 2 else 'processor time'}", "0.75 to 1.33 ×",
                  0.75 <= ratio <= 1.33, timing)


def simulations(bench: Bench, models: list[Codes]) -> Iterator[Row]:
    costs = costs_of(bench, compressed(write_species(bench.folder / "large", 20, 4_000_000, models, members=20)),
                     4_000_000)
    for genomes, ranks, target in [(100_000, 64, 0.8), (1_000_000, 1000, 0.6)][:2 if bench.long else 1]:
        [simulated] = simulate_cluster(bench, *costs, genomes, ranks, 4, 0)
        yield simulated_row(f"{genomes:,} genomes of 4 Mbp on {ranks:,} ranks of 4 threads, screened, 1% of pairs "
                            "related", simulated, target)


def run(bench: Bench) -> Iterator[Row]:
    models = [read_records(GENOMES / f"{name}.fasta.gz")[0] for name in ("DH1", "COL", "G27", "O395")]
    yield contigs(bench, models)
    yield from checks(bench, models)
    yield from simulations(bench, models)
