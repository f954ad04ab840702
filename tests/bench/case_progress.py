"""How far a job's course can be foreseen: the estimates of `plan`, and runs that each get a part of its time."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import GENOMES, LCSK, Bench, Row, Timing
from simulate import evolve, write_fasta
from yardstick import REPEAT_RICH, repeat_rich_codes

SETTINGS: dict[str, list[str]] = {"`ani`": ["--measure", "ani", "--no-scores"], "`lcsk`": []}


def repeat_rich(bench: Bench, name: str) -> Path:
    folder = bench.folder / REPEAT_RICH[name]
    folder.mkdir()
    rng, codes = np.random.default_rng(1), repeat_rich_codes(name, 2_000_000)
    for number in range(4):
        write_fasta(folder / f"{number}.fa", [evolve(rng, codes, 0.01)[0]])
    return folder


def estimates(bench: Bench, what: str, job: list[object], whole: Timing) -> Row:
    plan = json.loads(bench.time([LCSK, "plan", *job, "--json"], 1).stdout)
    time = plan["estimated_core_time_seconds"] / whole.processor_seconds
    memory = plan["estimated_memory_bytes"] / (1e6 * whole.peak_mb)
    return Row(f"`plan` for {what}, against the run", f"time {time:.2f} ×, memory {memory:.2f} ×",
               "0.5 to 2 ×; 1 to 2 ×", 0.5 <= time <= 2 and 1 <= memory <= 2, whole)


def in_fifths(bench: Bench, what: str, job: list[object], whole: Timing) -> Row:
    for path in bench.folder.glob("*fifths.h5*"):
        path.unlink()
    command = [LCSK, "run", *job, "-q", "-o", "fifths.h5", "--time-limit", f"{whole.seconds / 5:.3f}s"]
    codes = (subprocess.run(list(map(str, command)), cwd=bench.folder, capture_output=True).returncode
             for _ in range(20))
    runs = next((number for number, code in enumerate(codes, 1) if code == 0), None)
    return Row(f"{what}, in runs of a fifth of its time", f"{runs or 'over 20'} runs", "7", (runs or 20) <= 7)


def run(bench: Bench) -> Iterator[Row]:
    sets = {f"`{name}`": folder for name in ("species", "genus", "phages") if (folder := bench.collection(name))}
    sets["the 20 genomes"] = GENOMES
    sets |= {f"4 copies of 2 Mbp of {name} DNA": repeat_rich(bench, name) for name in REPEAT_RICH}
    for name, folder in sets.items():
        for measure, options in SETTINGS.items():
            job: list[object] = ["--sequences", folder, *options, "-t", 1]
            whole = bench.time_job(*job, repeats=1)
            yield estimates(bench, f"{name} by {measure}", job, whole)
            if name == "`species`":
                yield in_fifths(bench, f"{name} by {measure}", job, whole)
