"""What a refusal asks for against what an exact pair then takes, and what that little memory costs in time."""

import re
import subprocess
from collections.abc import Iterator
from functools import partial

from harness import LCSK, Bench, Row
from yardstick import plain_genome


def asked_mebibytes(bench: Bench, *arguments: object) -> int:
    command = [LCSK, "run", *arguments, "--memory", "40M", "-o", bench.folder / "refused.h5"]
    message = subprocess.run([str(word) for word in command], capture_output=True, text=True).stderr
    if not (asked := re.search(r"needs (\d+)M of memory", message)):
        raise RuntimeError(f"the job was not refused:\n{message}")
    return int(asked[1])


def run(bench: Bench) -> Iterator[Row]:
    a, b = plain_genome(bench, "MG1655-K12"), plain_genome(bench, "DH1")
    for k in (10, 12, 16, 32):
        job = ["--sequences", a, "--sequences", b, "-k", k, "-t", 1]
        asked = asked_mebibytes(bench, *job)
        ample, tight = bench.in_turns(partial(bench.time_job, *job, repeats=1),
                                      partial(bench.time_job, *job, "--memory", f"{asked}M", repeats=1))
        ratio, slowdown = asked * 2 ** 20 / 1e6 / tight.peak_mb, tight.processor_seconds / ample.processor_seconds
        yield Row(f"MG1655 and DH1, k = {k}, in the `memory` that a refusal asks for",
                  f"asks {ratio:.2f} × its peak; {slowdown:.2f} × the time and {tight.peak_mb / ample.peak_mb:.2f} × "
                  "the peak of a run with no limit", "1 to 2 ×; no larger",
                  1 <= ratio <= 2 and tight.peak_mb <= 1.05 * ample.peak_mb, tight)
