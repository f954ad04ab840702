"""What is stored once: an index of 2,000 genomes, and a job on them that runs again."""

import json
from collections.abc import Iterator
from pathlib import Path

from harness import GENOMES, LCSK, Bench, Row
from simulate import read_records, write_species


def listed(bench: Bench, name: str, paths: list[Path]) -> Path:
    (bench.folder / name).write_text("".join(f"{path}\n" for path in paths))
    return bench.folder / name


def indexing(bench: Bench, stored: list[Path], added: list[Path]) -> Iterator[Row]:
    index = bench.folder / "genomes.lcsk"
    building = bench.time([LCSK, "index", "--list", listed(bench, "stored.txt", stored), "-o", index],
                          bench.few_repeats, before=lambda: index.unlink(missing_ok=True))
    status = json.loads(bench.time([LCSK, "status", "--json", index], 1).stdout)
    each = status["size_bytes"] / status["bases"]
    yield Row(f"The index of {len(stored):,} genomes of 1 Mbp", f"{each:.3f} bytes a base", "0.5", each <= 0.5,
              building)

    query = bench.time([LCSK, "search", added[0], "-r", index], 5)
    if query.stdout.count("\tyes") != 4:
        raise RuntimeError(f"the query did not find the four others of its species:\n{query.stdout}")
    ratio = building.processor_seconds / query.processor_seconds
    yield Row("One query against that index", f"1/{ratio:.0f} of building it, in processor time", "1/50, 200 MiB",
              ratio >= 50 and query.peak_mebibytes <= 200, query)

    adding = bench.time([LCSK, "index", "--list", listed(bench, "all.txt", stored + added), "-o", index], 1)
    yield Row(f"Indexing them again, with {len(added)} added",
              f"{adding.processor_seconds / building.processor_seconds:.1%} of building it", timing=adding)
    index.unlink()


def running_again(bench: Bench, stored: list[Path], added: list[Path]) -> Iterator[Row]:
    def job(paths: list[Path]) -> list[object]:
        return [LCSK, "run", "--sequences-from", listed(bench, "job.txt", paths), "--measure", "ani", "--no-scores",
                "--screen", "--min-ani", 95, "-o", "again.h5"]

    first = bench.time(job(stored), 1)
    for work, timing, target in (("unchanged", bench.time(job(stored)), 0.03),
                                 (f"with {len(added)} added", bench.time(job(stored + added), 1), 0.1)):
        share = timing.processor_seconds / first.processor_seconds
        yield Row(f"Running the {len(stored):,} genomes again, {work}",
                  f"{share:.1%} of the first run, in processor time", f"{target:.0%}", share <= target, timing)


def run(bench: Bench) -> Iterator[Row]:
    models = [read_records(GENOMES / f"{name}.fasta.gz")[0] for name in ("MG1655-K12", "COL", "G27", "O395")]
    paths = write_species(bench.folder / "species", 2010, 1_000_000, models)
    # Each added genome is of a stored species, and so has pairs to align.
    added = paths[::201]
    stored = [path for path in paths if path not in added]
    yield from indexing(bench, stored, added)
    yield from running_again(bench, stored, added)
