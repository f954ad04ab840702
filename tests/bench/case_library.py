"""The Python package and the C++ batch interface, beside the command."""

import gzip
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import BUILD, GENOMES, LCSK, Bench, Row, Timing

# A notebook imports once, so the imports are not timed.
TIME_ANI = """
import sys, time, lcsk, pandas
start, used = time.perf_counter(), time.process_time()
rows = len(lcsk.ani([sys.argv[1]]))
print(time.perf_counter() - start, time.process_time() - used, rows)
"""
TIME_COMPARE = """
import random, time, timeit, lcsk
dice = random.Random(1)
a, stranger = ("".join(dice.choices("ACGT", k=100)) for _ in range(2))
relative = "".join(dice.choice("ACGT") if dice.random() < 0.04 else base for base in a)
for k in (16, 4):
    calls = [timeit.Timer(lambda b=b: lcsk.compare(a, b, k=k), timer=time.process_time) for b in (relative, stranger)]
    print(max(min(call.repeat(3, 2000)) for call in calls) / 2000)
"""


def time_python(bench: Bench, script: str, *arguments: object) -> Timing:
    return bench.time(["env", f"PYTHONPATH={BUILD / 'python'}", sys.executable, "-c", script, *arguments], 1)


def python_rows(bench: Bench) -> Iterator[Row]:
    def time_function() -> Timing:
        timing = time_python(bench, TIME_ANI, GENOMES)
        seconds, processor_seconds, rows = timing.stdout.split()
        return replace(timing, seconds=float(seconds), processor_seconds=float(processor_seconds), stdout=rows)

    command, function = bench.in_turns(lambda: bench.time([LCSK, "ani", GENOMES, "--quiet"], 1), time_function)
    assert int(function.stdout) == command.stdout.count("\n") - 1
    ratio = function.processor_seconds / command.processor_seconds
    yield Row("`lcsk.ani` of the 20 genomes", f"{ratio:.2f} × the command's processor time, "
              f"{function.seconds / command.seconds:.2f} × on the clock", "at most 1.1 ×", ratio <= 1.1, function)

    default_k, small_k = (1e6 * float(word) for word in time_python(bench, TIME_COMPARE).stdout.split())
    yield Row("`lcsk.compare` of two 100-base strings", f"{default_k:.1f} µs, and {small_k:.1f} µs at k = 4",
              "under 50 µs", max(default_k, small_k) < 50)


def as_lines(genome: Path, folder: Path) -> Path:
    records = gzip.decompress(genome.read_bytes()).split(b"\n>")
    path = folder / f"{genome.name}.txt"
    path.write_bytes(b"".join(b"".join(record.split(b"\n")[1:]) + b"\n" for record in records))
    return path


def prepared_rows(bench: Bench) -> Iterator[Row]:
    """A job's `seconds` leave out reading and preparing, as the program's do."""
    query = GENOMES / "COL.fasta.gz"
    others = [genome for genome in sorted(GENOMES.iterdir()) if genome != query]
    texts = [as_lines(genome, bench.folder) for genome in (query, *others)]
    for measure in ("lcsk", "ani"):
        def time_in_job(measure: str = measure) -> Timing:
            job = bench.time_job("--sequences", query, "--references", *others, "--measure", measure, "-t", 1,
                                 repeats=1)
            words = bench.time([LCSK, "export", "results.h5", "--columns", "seconds,score"], 1).stdout.split()[2:]
            # They are times on the clock, which other processes stretch.
            seconds = sum(map(float, words[::2])) * min(job.processor_seconds / job.seconds, 1)
            return replace(job, seconds=seconds, stdout=str(sum(map(int, words[1::2]))))

        def time_prepared(measure: str = measure) -> Timing:
            timing = bench.time([BUILD / "prepared_pairs", measure, *texts], 1)
            together, singly, scores = timing.stdout.split()
            return replace(timing, seconds=float(together), processor_seconds=float(singly), stdout=scores)

        job, prepared = bench.in_turns(time_in_job, time_prepared)
        assert job.stdout == prepared.stdout
        ratio = prepared.seconds / job.seconds
        yield Row(f"One prepared bacterium against the {len(others)} others in C++, `{measure}`",
                  f"{ratio:.2f} × those pairs in a job; {prepared.processor_seconds / job.seconds:.2f} × one by one",
                  "at most 1.5 ×", ratio <= 1.5, prepared)


def run(bench: Bench) -> Iterator[Row]:
    if any(BUILD.glob("python/lcsk/_core.*.so")):
        yield from python_rows(bench)
    else:
        bench.skipped.append("the Python package (built without LCSK_PYTHON)")
    yield from prepared_rows(bench)
