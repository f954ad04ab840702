"""The algorithms against each other on one job, for a kind of sequence, a length and a k."""

import math
import subprocess
import time
from pathlib import Path

import numpy as np

from harness import LCSK
from simulate import mutate, random_codes, write_fasta

KS = (1, 2, 4, 5, 6, 7, 8, 10, 16, 32)
FORCED = ("sweep", "bit-parallel", "sparse", "dense", "dense-veb", "dp-4r", "dp")
# Short sequences come in numbers, or starting the process would be most of the time.
COUNTS = {100: 80, 1000: 30, 10_000: 6}


def write_records(folder: Path, kind: str, length: int) -> Path:
    """Related sequences are 3% apart. Repetitive ones are too, and consist of a unit of 37 bases."""
    rng = np.random.default_rng(length)
    ancestor = random_codes(rng, length)
    if kind == "repetitive":
        ancestor = mutate(rng, np.resize(ancestor[:37], length), 0.01)
    records = (random_codes(rng, length) if kind == "unrelated" else mutate(rng, ancestor, 0.015)
               for _ in range(COUNTS.get(length, 2)))
    return write_fasta(folder / "records.fa", records)


def seconds(records: Path, k: int, algorithm: str, limit: float = math.inf) -> float:
    """Of one whole process; infinite if it passes the limit."""
    output = records.with_name("contest.h5")
    for path in output.parent.glob(f"{output.name}*"):
        path.unlink()
    command = [LCSK, "run", "--sequences", records, "--unit", "record", "-k", k, "--strand", "forward", "-t", 1,
               "--algorithm", algorithm, "-o", output]
    start = time.perf_counter()
    try:
        subprocess.run([str(word) for word in command], capture_output=True, check=True,
                       timeout=limit if limit < math.inf else None)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - start


def best_forced(records: Path, length: int, k: int, limit: float) -> tuple[float, str]:
    """Each is cut off once it has lost. Those that fill rows without vectors are not tried past 100,000."""
    best = (math.inf, "")
    for algorithm in FORCED if length <= 100_000 else FORCED[:3]:
        best = min(best, (seconds(records, k, algorithm, min(limit, best[0])), algorithm))
    return best
