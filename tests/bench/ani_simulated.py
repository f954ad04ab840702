"""`ani` between a genome and a changed copy, where the truth is known: drafts, isolates, repeats and chromosomes."""

from collections.abc import Iterator

import numpy as np

from ani_tables import read_table, time_ani
from harness import LCSK, Bench, Row, Timing
from simulate import Codes, as_draft, evolve, mutate, random_codes, write_fasta
from yardstick import REPEAT_RICH, plain_genome, read_codes, repeat_rich_codes


def time_pair(bench: Bench, a: list[Codes], b: list[Codes], repeats: int | None = 1, threads: int = 1) -> Timing:
    files = write_fasta(bench.folder / "a.fa", a), write_fasta(bench.folder / "b.fa", b)
    return bench.time([LCSK, "pair", *files, "--measure", "ani", "--no-scores", "-t", threads,
                       "--columns", "a,b,ani,snps"], repeats)


def value(timing: Timing, column: str = "ani") -> float:
    return float(read_table(timing.stdout)["a", "b"][column])


def drafts(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(7)
    ancestor = random_codes(rng, 2_000_000)
    for rates, target in (((0.001, 0.01, 0.03, 0.05, 0.07, 0.088), 0.086), ((0.11, 0.13, 0.15, 0.18), 0.381)):
        errors = {}
        for rate in rates:
            codes, identity = evolve(rng, ancestor, rate)
            draft = as_draft(rng, codes, inversions=10, contigs=100)
            errors[identity] = value(time_pair(bench, [ancestor], draft)) - identity
        worst = max(errors.values(), key=abs)
        yield Row(f"`ani` of simulated drafts, {max(errors):.1f}% to {min(errors):.1f}% identical",
                  f"{worst:+.3f} from the truth at worst", str(target), abs(worst) <= target)


def isolates(bench: Bench, genome: Codes) -> Iterator[Row]:
    rng = np.random.default_rng(8)
    counts = [1, 3, 10, 30, 100, 300, 1000] * 2
    copies = (as_draft(rng, mutate(rng, genome, count / len(genome), indels=0), 3, 50) for count in counts)
    exact = sum(value(time_pair(bench, [genome], copy), "snps") == count for copy, count in zip(copies, counts))
    yield Row("`snps` of drafts of *E. coli* with 1 to 1,000 SNPs", f"{exact} of {len(counts)} are exact", "all",
              exact == len(counts))


def time_with_copy(bench: Bench, codes: Codes, threads: int = 1) -> Timing:
    return time_pair(bench, [codes], [mutate(np.random.default_rng(9), codes, 0.02, indels=0)], None, threads)


def repeats(bench: Bench) -> Iterator[Row]:
    length = 5_000_000
    plain = time_with_copy(bench, random_codes(np.random.default_rng(10), length))
    for name in REPEAT_RICH:
        ours = time_with_copy(bench, repeat_rich_codes(name, length))
        ratio = ours.processor_seconds / plain.processor_seconds
        yield Row(f"5 Mbp of {name} DNA and a 2% copy",
                  f"{ratio:.2f} × the time of random DNA; `ani` {value(ours):.3f}",
                  "at most 3 ×; 98 ± 0.05", ratio <= 3 and abs(value(ours) - 98) <= 0.05, ours)


def chromosome(bench: Bench, bacterium: Codes) -> Iterator[Row]:
    usual = time_with_copy(bench, bacterium).processor_seconds / len(bacterium)
    codes = repeat_rich_codes("human", 100_000_000)
    codes = np.concatenate([codes, random_codes(np.random.default_rng(11), 100_000_000 - len(codes))])
    ours = time_with_copy(bench, codes, threads=2)
    ratio, busy = ours.processor_seconds / len(codes) / usual, ours.processor_seconds / ours.seconds
    yield Row("100 Mbp, most of it human, and a 2% copy, two threads",
              f"{ratio:.2f} × a bacterium's time a base; {busy:.2f} threads busy; `ani` {value(ours):.3f}",
              "at most 2 ×; 1.6 busy", ratio <= 2 and busy >= 1.6, ours)


def lengths(bench: Bench) -> Iterator[Row]:
    """All pairs of 30 relatives, at lengths around each point where the search changes."""
    rng = np.random.default_rng(12)
    ancestor = random_codes(rng, 1_100_000)
    relatives = [mutate(rng, ancestor, rate) for rate in np.linspace(0.02, 0.16, 30)]
    folder = bench.folder / "lengths"
    folder.mkdir(exist_ok=True)

    def seconds_a_base(length: int) -> float:
        for number, codes in enumerate(relatives):
            write_fasta(folder / f"{number}.fa", [codes[:length]])
        return time_ani(bench, folder, "--no-scores").processor_seconds / length

    ratios = {length: seconds_a_base(length * 9 // 10) / seconds_a_base(length * 11 // 10)
              for length in (100_000, 200_000, 320_000, 500_000, 900_000)}
    worst = max(max(ratio, 1 / ratio) for ratio in ratios.values())
    yield Row("Time a base, a tenth under and over " + ", ".join(f"{length // 1000}" for length in ratios) + " kb",
              ", ".join(f"{ratio:.2f}" for ratio in ratios.values()) + " ×", "within 2 ×", worst <= 2)


def run(bench: Bench) -> Iterator[Row]:
    bacterium = read_codes(plain_genome(bench, "MG1655-K12"))
    yield from drafts(bench)
    yield from isolates(bench, bacterium)
    yield from lengths(bench)
    yield from repeats(bench)
    yield from chromosome(bench, bacterium)
