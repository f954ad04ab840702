"""The plain solvers of baseline.cpp, against which speeds are given, and the real genomes as plain FASTA."""

import gzip
import re
from functools import partial
from pathlib import Path

import numpy as np

from harness import BUILD, GENOMES, LCSK, Bench, Timing
from simulate import DNA, Codes, mutate, reverse_complement, write_fasta

# These are from Debian's smalt-examples.
REPEAT_RICH = {"human": "hs37chrXtrunc.fa.gz", "*Plasmodium*": "genome_1.fa.gz"}


def time_baseline(bench: Bench, solver: str, k: int, a: Path, b: Path, repeats: int | None = None) -> Timing:
    return bench.time([BUILD / "baseline", solver, k, a, b], repeats)


def time_pair(bench: Bench, k: int, a: Path, b: Path, *options: object, threads: int = 1,
              repeats: int | None = None) -> Timing:
    """Times `lcsk pair` on the forward strand."""
    return bench.time([LCSK, "pair", a, b, "-k", k, "--strand", "forward", "-t", threads, *options], repeats)


def one_and_two_threads(bench: Bench, k: int, a: Path, b: Path) -> list[Timing]:
    return bench.in_turns(*(partial(time_pair, bench, k, a, b, threads=threads, repeats=1) for threads in (1, 2)))


def pair_score(timing: Timing) -> int:
    header, row = (line.split("\t") for line in timing.stdout.splitlines())
    return int(row[header.index("score")])


def times_faster(ours: Timing, yardstick: Timing) -> float:
    """A ratio counts only if the two found the same score."""
    if pair_score(ours) != int(yardstick.stdout.split()[0]):
        raise RuntimeError(f"the scores differ:\n{ours.stdout}{yardstick.stdout}")
    return yardstick.seconds / ours.seconds


def plain_genome(bench: Bench, name: str) -> Path:
    path = bench.folder / f"{name}.fa"
    path.write_bytes(gzip.decompress((GENOMES / f"{name}.fasta.gz").read_bytes()))
    return path


def read_codes(path: Path) -> Codes:
    """Of a file that holds only A, C, G and T."""
    text = b"".join(line for line in path.read_bytes().splitlines() if not line.startswith(b">"))
    return np.frombuffer(text.translate(bytes.maketrans(DNA, bytes(range(4)))), dtype=np.uint8)


def repeat_rich_codes(name: str, most: int) -> Codes:
    """The first known bases of one of REPEAT_RICH."""
    with gzip.open(GENOMES.with_name("repeat-rich") / REPEAT_RICH[name]) as file:
        text = re.sub(rb">.*", b"", file.read(2 * most)).upper()
    unknown = bytes(set(range(256)) - set(DNA))
    return np.frombuffer(text.translate(bytes.maketrans(DNA, bytes(range(4))), unknown), dtype=np.uint8)[:most]


def related_pairs(bench: Bench) -> dict[str, tuple[Path, Path]]:
    """E. coli MG1655 against DH1's reverse complement, and against a copy with 3% of its bases changed."""
    original = plain_genome(bench, "MG1655-K12")
    reverse = reverse_complement(read_codes(plain_genome(bench, "DH1")))
    changed = mutate(np.random.default_rng(3), read_codes(original), 0.03, indels=0)
    return {"MG1655 and DH1": (original, write_fasta(bench.folder / "reverse.fa", [reverse])),
            "MG1655 and a 3% copy": (original, write_fasta(bench.folder / "changed.fa", [changed]))}
