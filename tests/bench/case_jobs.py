"""Long jobs: a memory budget, growth, the journal, kills, the estimates of `plan`, ranks and shards."""

import gzip
import json
import math
import os
import random
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from clusters import TWO_RANKS, simulate_cluster, simulated_row
from harness import GENOMES, LCSK, Bench, Row, Timing
from simulate import mutate, random_codes, write_families, write_fasta

LENGTH = 2_000_000


def lcsk(bench: Bench, *arguments: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([LCSK, *map(str, arguments)], cwd=bench.folder, capture_output=True, text=True, check=True)


def budget_and_growth(bench: Bench, genomes: list[Path], extra: Path, full: Timing) -> Iterator[Row]:
    output = bench.folder / "results.h5"
    stored = output.read_bytes()
    command = [LCSK, "run", "--sequences", *genomes, extra, "-t", 2, "-o", output]
    grown = bench.time(command, before=lambda: output.write_bytes(stored))
    ratio = grown.seconds / full.seconds
    only_new = " 100 pairs computed" in grown.stderr
    yield Row("Adding 1 genome to 100 of 2 Mbp",
              f"{'100' if only_new else 'more than 100'} pairs, in {ratio:.2f} of the full run's time",
              "100 pairs, at most 0.5", only_new and ratio <= 0.5, grown)

    small = bench.time_job("--sequences", *genomes, "-t", 2, "--memory", "512M", repeats=bench.few_repeats)
    ratio, mebibytes = small.seconds / full.seconds, small.peak_mebibytes
    yield Row('Those 100 with `memory = "512M"`', f"{mebibytes:.0f} MiB, {ratio:.2f} × the time with no limit",
              "512 MiB, at most 3 ×", mebibytes < 512 and ratio <= 3, small)

    plan = json.loads(lcsk(bench, "plan", "--sequences", *genomes, "-t", 2, "--json").stdout)
    ratios = (plan["estimated_time_seconds"] / full.seconds, plan["estimated_memory_bytes"] / (1e6 * full.peak_mb),
              plan["estimated_results_bytes"] / len(stored))
    yield Row("`plan` for those 100, against the run", "time {:.2f} ×, memory {:.2f} ×, file {:.2f} ×".format(*ratios),
              "0.5 to 2 ×", all(0.5 <= ratio <= 2 for ratio in ratios))


def ranks(bench: Bench, what: str, genomes: list[Path]) -> tuple[Timing, Row]:
    """Also returns the local run, whose results it leaves in results.h5."""
    output = bench.folder / "ranks.h5"
    command = [*TWO_RANKS, "--sequences", *genomes, "-t", 1, "-o", output]
    local, spread = bench.in_turns(lambda: bench.time_job("--sequences", *genomes, "-t", 2, repeats=1),
                                   lambda: bench.time(command, 1, before=lambda: output.unlink(missing_ok=True)))
    ratio = spread.seconds / local.seconds
    return local, Row(f"{what} on two ranks of one thread, against two threads", f"{ratio:.2f} × the time",
                      "at most 1.2 ×", ratio <= 1.2, spread)


def simulation(bench: Bench, genomes: list[Path]) -> Iterator[Row]:
    """Its costs are those of one thread on the 100 genomes, compressed as collections are."""
    packed = [genome.with_suffix(".fa.gz") for genome in genomes]
    file_bytes = statistics.mean(path.write_bytes(gzip.compress(genome.read_bytes(), 1))
                                 for path, genome in zip(packed, genomes))
    timing = bench.time_job("--sequences", *packed, "-t", 1, repeats=1)
    with h5py.File(bench.folder / "results.h5") as file:
        seconds, related = file["pairs/seconds"][:], file["pairs/similarity"][:] > 0.05
    pair = 0.01 * seconds[related].mean() + 0.99 * seconds[~related].mean()
    load = (timing.seconds - seconds.sum()) / len(genomes)
    some, every = simulate_cluster(bench, LENGTH, file_bytes, load, pair, "lcsk", 100_000, 1000, 4)
    yield simulated_row("100,000 such genomes on 1,000 ranks, 1% of pairs kept", some)
    yield simulated_row("100,000 such genomes on 1,000 ranks, all pairs kept", every)


def shards(bench: Bench) -> Row:
    rng = np.random.default_rng(6)
    folder = bench.folder / "unequal"
    folder.mkdir()
    for family, length in enumerate(np.geomspace(50_000, 2_000_000, 16)):
        ancestor = random_codes(rng, int(length))
        for member in range(5):
            write_fasta(folder / f"f{family}_{member}.fa", [mutate(rng, ancestor, 0.02)])
    seconds = [bench.time_job("--sequences", folder, "-t", 1, "--shard", f"{index}/8").seconds for index in range(1, 9)]
    ratio = max(seconds) / statistics.mean(seconds)
    return Row("The slowest of 8 shards, 80 genomes of 0.05 to 2 Mbp", f"{ratio:.2f} × the mean", "at most 1.3 ×",
               ratio <= 1.3)


def many_records(bench: Bench) -> Row:
    rng = np.random.default_rng(5)
    each = []
    for count, repeats in ((500, None), (5000, bench.few_repeats)):
        ancestors = [random_codes(rng, 1500) for _ in range(count // 10)]
        records = (mutate(rng, ancestors[number // 10], 0.03) for number in range(count))
        timing = bench.time_job("--sequences", write_fasta(bench.folder / "records.fa", records), "--unit", "record",
                                "-t", 2, repeats=repeats)
        each.append(timing.seconds / math.comb(count, 2))
    ratio = each[1] / each[0]
    return Row("5,000 records of 1,500 bases, 12.5 million pairs", f"{ratio:.2f} × the time a pair of 500 records",
               "at most 1.3 ×, 1 GB", ratio <= 1.3 and timing.peak_mb < 1000, timing)


def journal(bench: Bench) -> Row:
    """Its cost is far below the noise between two runs, so a stopped run's journal is written and synced again."""
    whole = bench.time_job("--sequences", GENOMES, "-t", 2, repeats=1)
    # A folder in the temporary file's place fails the last step, and so leaves the whole journal.
    (bench.folder / "stopped.h5.tmp").mkdir()
    subprocess.run([LCSK, "run", "--sequences", GENOMES, "-o", bench.folder / "stopped.h5"], capture_output=True)
    frames = (bench.folder / "stopped.h5.journal").read_bytes().split(b"\xf7\x9cframe")
    start = time.perf_counter()
    with (bench.folder / "copy.journal").open("wb", buffering=0) as file:
        for frame in frames:
            file.write(frame)
            os.fdatasync(file.fileno())
    share = (time.perf_counter() - start) / whole.seconds
    return Row("The journal of the 20 genomes, were every frame synced in line", f"{share:.1%} of the run",
               "at most 3%", share <= 0.03)


def kills(bench: Bench) -> Row:
    """A job that ends before the last kill is checked and started again."""
    rng = random.Random(200)
    job = ["run", "--sequences", *write_families(bench.folder / "small", 30, 1500), "-k", 8, "--chains", "-t", 1]
    lcsk(bench, *job, "-o", "undisturbed.h5")
    expected = lcsk(bench, "export", "undisturbed.h5").stdout
    command = [str(word) for word in (LCSK, *job, "--algorithm", "dp", "-o", "killed.h5")]
    count = jobs = done = faults = 0
    while count < 200 or done > 0:
        try:
            subprocess.run(command, cwd=bench.folder, capture_output=True, check=True,
                           timeout=rng.uniform(0, 0.35) if count < 200 else None)
        except subprocess.TimeoutExpired:
            count += 1
            status = subprocess.run([LCSK, "status", "--json", "killed.h5"], cwd=bench.folder, capture_output=True)
            now = json.loads(status.stdout)["pairs_done"] if status.returncode == 0 else 0
            faults += now < done
            done = now
        else:
            lcsk(bench, "verify", "killed.h5")
            faults += lcsk(bench, "export", "killed.h5").stdout != expected
            (bench.folder / "killed.h5").unlink()
            jobs, done = jobs + 1, 0
    return Row(f"{count} kills at random moments, over {jobs} jobs", f"{faults} losses or wrong results", "0",
               faults == 0 and jobs > 0)


def run(bench: Bench) -> Iterator[Row]:
    *genomes, extra = write_families(bench.folder / "families", 101, LENGTH)
    full, on_ranks = ranks(bench, "Those 100", genomes)
    yield Row("100 genomes of 2 Mbp in families of 10, two threads", f"{4950 / full.seconds:.0f} pairs a second",
              timing=full)
    yield from budget_and_growth(bench, genomes, extra, full)
    yield on_ranks
    yield ranks(bench, "400 genomes of 100 kb", write_families(bench.folder / "many", 400, 100_000))[1]
    yield from simulation(bench, genomes)
    yield shards(bench)
    yield many_records(bench)
    yield journal(bench)
    yield kills(bench)
