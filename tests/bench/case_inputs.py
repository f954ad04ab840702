"""Reading and cataloguing. Each job lists many sequences but compares one tiny pair, so that reading is its cost."""

import gzip
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import GENOMES, Bench, Row, Timing
from simulate import DNA, random_codes

# Tenfold input may cost this much more than tenfold, for caches that it outgrows.
PROPORTION = 1.3


def time_catalog(bench: Bench, *arguments: object, repeats: int | None = None) -> Timing:
    (bench.folder / "tiny.fa").write_text(">tiny\n" + "ACGT" * 10 + "\n")
    (bench.folder / "pair.csv").write_text("tiny.fa,tiny.fa\n")
    return bench.time_job(*arguments, "--pairs", "pair.csv", "--threads", 1, repeats=repeats)


def memcpy_seconds(size: int) -> float:
    source, target = np.ones(size, np.uint8), np.ones(size, np.uint8)
    times = []
    for _ in range(5):
        start = time.perf_counter()
        np.copyto(target, source)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def reading(bench: Bench) -> Iterator[Row]:
    genomes = sorted(GENOMES.glob("*.gz"))
    ours = time_catalog(bench, "--sequences", *genomes)
    ratio = bench.time(["sh", "-c", 'gzip -dc "$@" >/dev/null', "sh", *genomes]).seconds / ours.seconds
    yield Row("Reading the 20 gzip genomes, one thread", f"{ratio:.1f} × `gzip -dc`", "1 ×", ratio >= 1, ours)

    plain = [bench.folder / genome.stem for genome in genomes]
    size = sum(path.write_bytes(gzip.decompress(genome.read_bytes())) for path, genome in zip(plain, genomes))
    ours = time_catalog(bench, "--sequences", *plain, repeats=7)
    seconds = ours.seconds - time_catalog(bench, repeats=7).seconds
    ratio = memcpy_seconds(size) / seconds
    yield Row("Reading them as plain FASTA, less the time of an empty job",
              f"{ratio:.2f} × `memcpy` ({size / seconds / 1e9:.1f} GB/s)", "0.1 ×", ratio >= 0.1, ours)


def growth(work: str, small: Timing, large: Timing) -> Row:
    seconds, memory = large.seconds / small.seconds, large.peak_mb / small.peak_mb
    return Row(work, f"{seconds:.1f} × the time, {memory:.1f} × the memory",
               f"about 10 × (at most {10 * PROPORTION:.0f} ×)", max(seconds, memory) <= 10 * PROPORTION, large)


def short_records(count: int) -> Iterator[bytes]:
    length = 100
    text = np.frombuffer(DNA, np.uint8)[random_codes(np.random.default_rng(count), count * length)].tobytes()
    return (b">r%d\n%s\n" % (number, text[number * length:(number + 1) * length]) for number in range(count))


def many_files(bench: Bench) -> Row:
    paths = []
    for number, record in enumerate(short_records(300_000)):
        paths.append(Path(f"files/{number // 1000}/g{number}.fa"))
        if number % 1000 == 0:
            (bench.folder / paths[-1].parent).mkdir(parents=True)
        (bench.folder / paths[-1]).write_bytes(record)
    timings = []
    for count, repeats in ((30_000, None), (300_000, bench.few_repeats)):
        (bench.folder / "list.txt").write_text("".join(f"{path}\n" for path in paths[:count]))
        timings.append(time_catalog(bench, "--sequences-from", "list.txt", repeats=repeats))
    return growth("A list of 300,000 files against one of 30,000", *timings)


def many_records(bench: Bench) -> Row:
    timings = []
    for count, repeats in ((100_000, None), (1_000_000, bench.few_repeats)):
        (bench.folder / "records.fa").write_bytes(b"".join(short_records(count)))
        timings.append(time_catalog(bench, "--sequences", "records.fa", "--unit", "record", repeats=repeats))
    return growth("A file of 1,000,000 records against one of 100,000", *timings)


def run(bench: Bench) -> Iterator[Row]:
    yield from reading(bench)
    yield many_records(bench)
    yield many_files(bench)
