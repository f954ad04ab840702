"""The pairs that the screen loses: on real genomes mixed with their parts, and at the edge of what it must keep."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import GENOMES, LCSK, Bench, Row
from simulate import Codes, evolve, fasta_record, random_codes, read_records

Values = dict[tuple[str, str], tuple[float, float]]


def pair_values(bench: Bench, *job: object) -> Values:
    """`ani`, which is 0 where there is none, and `total_ani` of each pair that has a row."""
    bench.time_job(*job, "--measure", "ani", "--no-scores", repeats=1)
    table = subprocess.run([LCSK, "export", bench.folder / "results.h5", "--columns", "a,b,ani,total_ani"],
                           capture_output=True, text=True, check=True).stdout
    cells = (line.split("\t") for line in table.splitlines()[1:])
    return {(a, b): (float(ani.replace("NA", "0")), float(total)) for a, b, ani, total in cells}


def window(rng: np.random.Generator, records: list[Codes], length: int) -> Codes:
    longest = max(records, key=len)
    start = rng.integers(max(len(longest) - length, 1))
    return longest[start:start + length]


def write_parts(folder: Path, genomes: list[Path]) -> None:
    """Of each genome: its real plasmids, pieces of their size with a distant relative each, fragments, and a bin."""
    rng = np.random.default_rng(15)
    folder.mkdir()
    for number, genome in enumerate(genomes):
        records = read_records(genome)
        parts = {f"fragment{n}": [window(rng, records, 600)] for n in range(6)}
        if len(records) < 10:
            parts |= {f"plasmid{n}": [codes] for n, codes in enumerate(records) if len(codes) < 600_000}
        for length in (2000, 5000, 12_000, 60_000):
            piece = window(rng, records, length)
            shared = evolve(rng, piece[:int(len(piece) * rng.uniform(0.15, 1))], rng.uniform(0.03, 0.17))[0]
            parts[f"piece{length}"] = [piece]
            parts[f"relative{length}"] = [np.concatenate([shared, random_codes(rng, max(length - len(shared), 0))])]
        contigs = [codes[start:start + 8000] for codes in records for start in range(0, len(codes), 8000)]
        parts["bin"] = [codes for codes in contigs if rng.random() < 0.2]
        for name, part in parts.items():
            (folder / f"{name}_{number}.fa").write_bytes(b"".join(fasta_record("c", codes) for codes in part))


def mixed(bench: Bench) -> Iterator[Row]:
    real = {name: folder for name in ("genus", "species", "phages", "mutated-phages")
            if (folder := bench.collection(name))}
    bacteria = [folder for name, folder in real.items() if "phages" not in name] or [GENOMES]
    write_parts(bench.folder / "parts", [path for folder in bacteria for path in sorted(folder.iterdir())[:12]])
    job = ["--sequences", *dict.fromkeys([*bacteria, *real.values()]), bench.folder / "parts"]
    every = pair_values(bench, *job)
    kept = pair_values(bench, *job, "--screen")
    if any(every[pair] != values for pair, values in kept.items()):
        raise RuntimeError("the screen changed a row")

    def losses(pairs: list[tuple[str, str]], found: Values) -> tuple[str, bool]:
        lost = sum(pair not in found for pair in pairs)
        return f"{lost:,} of {len(pairs):,} lost", lost == 0

    def with_ani(least: float, below: float = 101) -> list[tuple[str, str]]:
        return [pair for pair, (ani, _) in every.items() if least <= ani < below]

    text, met = losses(with_ani(82), kept)
    yield Row("The screen on genomes, plasmids, 600-base fragments and 20% bins: `ani` of 82 or more",
              f"{text}; {1 - len(kept) / len(every):.0%} of all {len(every):,} pairs skipped", "none lost", met)
    text, met = losses([pair for pair, (_, total) in every.items() if total >= 50], kept)
    yield Row("The same: `total_ani` of 50 or more, phages included", text, "none lost", met)
    yield Row("The same: `ani` under 82", losses(with_ani(1, 82), kept)[0])
    text, met = losses(with_ani(95), pair_values(bench, *job, "--screen", "--min-ani", 95))
    yield Row("The same with `min_ani = 95`", text, "none lost", met)


def lost_at_the_edge(bench: Bench, rng: np.random.Generator, length: int, count: int, identity: int,
                     rates: tuple[float, float]) -> str:
    """Pairs that just reach the identity, over 15 to 20% of their length. Even differences are the worst case."""
    with (bench.folder / "weak.fa").open("wb") as file:
        for number in range(count):
            first = random_codes(rng, length)
            shared = evolve(rng, first[:int(length * rng.uniform(0.15, 0.2))], rng.uniform(*rates))[0]
            second = np.concatenate([shared, random_codes(rng, length - len(shared))])
            file.write(fasta_record(f"a{number}", first) + fasta_record(f"b{number}", second))
    (bench.folder / "weak.tsv").write_text("".join(f"a{number}\tb{number}\n" for number in range(count)))
    job = ["--sequences", "weak.fa", "--unit", "record", "--pairs", "weak.tsv"]
    wanted = [pair for pair, (ani, _) in pair_values(bench, *job).items() if ani >= identity]
    kept = pair_values(bench, *job, "--screen", *(["--min-ani", identity] if identity > 82 else []))
    return f"{length:,} bases: {sum(pair not in kept for pair in wanted)} of {len(wanted)}"


def weakest(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(82)
    figures = (lost_at_the_edge(bench, rng, length, count, 82, (0.14, 0.165))
               for length, count in ((3000, 1000), (9000, 1000), (40_000, 300), (600_000, 40)))
    yield Row("The screen on simulated pairs of 82 to 85% identity over 15 to 20% of their length",
              "lost at " + ", ".join(figures))
    figures = (lost_at_the_edge(bench, rng, length, 2000, 95, (0.03, 0.05)) for length in (200, 300, 520, 3000))
    yield Row("The same of 95 to 97%, with `min_ani = 95`", "lost at " + ", ".join(figures))


def run(bench: Bench) -> Iterator[Row]:
    yield from mixed(bench)
    yield from weakest(bench)
