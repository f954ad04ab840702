"""The paper's algorithms: two of them against the baseline, and the time of each fitted against n, r and ℓ."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt

from harness import Bench, Row
from simulate import DNA, Codes, random_codes, write_fasta
from yardstick import pair_score, related_pairs, time_baseline, time_pair, times_faster

# The paper's bounds on time, from the length n, the matches r, the score and k.
BOUNDS: dict[str, Callable[[int, int, int, int], float]] = {
    "dp": lambda n, r, score, k: n * n,
    "dp-4r": lambda n, r, score, k: n * n / math.log2(n),
    "dense": lambda n, r, score, k: n * n / k + n * math.pow(k * math.log2(n), 2 / 3),
    "dense-veb": lambda n, r, score, k: n * n * math.log2(math.log2(n)) / k,
    "sparse": lambda n, r, score, k: n + r * math.log2(score),
}
WORDS, WORD_LENGTH, UNMATCHABLE = 4096, 6, 4


@dataclass(frozen=True)
class Pair:
    a: Path
    b: Path
    k: int
    length: int
    matches: int


def k_string_counts(codes: Codes, k: int) -> npt.NDArray[np.int64]:
    windows = np.lib.stride_tricks.sliding_window_view(codes, k)
    return np.bincount(windows[(windows != UNMATCHABLE).all(axis=1)] @ 4 ** np.arange(k), minlength=4 ** k)


def write_pair(stem: Path, a: Codes, b: Codes, k: int) -> Pair:
    first, second = (write_fasta(stem.with_suffix(f".{name}.fa"), [codes], DNA + b"N")
                     for name, codes in (("a", a), ("b", b)))
    return Pair(first, second, k, len(a), int(k_string_counts(a, k) @ k_string_counts(b, k)))


def spelled(words: npt.NDArray[np.int64]) -> Codes:
    """Each number becomes one k-string and an N, so that only whole words match."""
    bases = words[:, None] // 4 ** np.arange(WORD_LENGTH) % 4
    return np.column_stack([bases, np.full(len(words), UNMATCHABLE)]).ravel().astype(np.uint8)


def series(folder: Path) -> dict[str, list[Pair]]:
    """For n, unrelated DNA grows, and r and ℓ with it. For r and for ℓ, the other two stay the same."""
    rng = np.random.default_rng(6)
    by_length = [write_pair(folder / f"n{n}", random_codes(rng, n), random_codes(rng, n), 4)
                 for n in (10_000, 20_000, 40_000)]
    # A text against itself has one k-string a word, however few distinct words it has.
    texts = (spelled(rng.integers(0, distinct, WORDS)) for distinct in (64, 16, 4))
    by_matches = [write_pair(folder / f"r{number}", text, text, WORD_LENGTH) for number, text in enumerate(texts)]
    # A has 32 distinct words in ascending order. B has the same in pieces, last piece first, and a chain keeps to one.
    ascending = np.repeat(np.arange(32), WORDS // 32)
    by_score = [write_pair(folder / f"l{pieces}", spelled(ascending),
                           spelled(ascending.reshape(pieces, -1)[::-1].ravel()), WORD_LENGTH) for pieces in (16, 4, 1)]
    return {"n": by_length, "r": by_matches, "ℓ": by_score}


def exponent(sizes: list[int], values: list[float]) -> str:
    return f"{round(np.polyfit(np.log(sizes), np.log(values), 1)[0], 2) + 0:.2f}"


def fitted_exponents(bench: Bench) -> Iterator[Row]:
    """The claimed exponent is the same fit to the bound's values for the same pairs."""
    all_series = series(bench.folder)
    tiny = write_fasta(bench.folder / "tiny.fa", [np.zeros(10, np.uint8)])
    start_up = min(time_pair(bench, 4, tiny, tiny, repeats=1).processor_seconds for _ in range(5))
    for algorithm, bound in BOUNDS.items():
        fitted, claimed = [], []
        for name, pairs in all_series.items():
            timings = [time_pair(bench, pair.k, pair.a, pair.b, "--algorithm", algorithm, repeats=bench.few_repeats)
                       for pair in pairs]
            points = [(pair.length, pair.matches, pair_score(timing), pair.k) for pair, timing in zip(pairs, timings)]
            sizes = [point["nrℓ".index(name)] for point in points]
            seconds = [max(timing.processor_seconds - start_up, 1e-3) for timing in timings]
            fitted.append(f"{name}^{exponent(sizes, seconds)}")
            claimed.append(f"{name}^{exponent(sizes, [bound(*point) for point in points])}")
        yield Row(f"`{algorithm}`, time against n, r and ℓ", ", ".join(fitted), "claimed: " + ", ".join(claimed))


def run(bench: Bench) -> Iterator[Row]:
    a, b = related_pairs(bench)["MG1655 and DH1"]
    sparse = time_pair(bench, 16, a, b, "--algorithm", "sparse")
    ratio = 1 / times_faster(sparse, time_baseline(bench, "sorted", 16, a, b, bench.few_repeats))
    yield Row("`sparse`, MG1655 and DH1, k = 16", f"{ratio:.2f} × the time of `sorted`", "at most 3 ×, 1 GB",
              ratio <= 3 and sparse.peak_mb <= 1000, sparse)

    rng = np.random.default_rng(30)
    a, b = (write_fasta(bench.folder / name, [random_codes(rng, 30_000)]) for name in ("a.fa", "b.fa"))
    for k in (2, 4):
        timing = time_pair(bench, k, a, b, "--algorithm", "dp-4r")
        ratio = times_faster(timing, time_baseline(bench, "table", k, a, b, bench.few_repeats))
        yield Row(f"`dp-4r`, unrelated 30 kb, k = {k}", f"{ratio:.1f} × `table`", "2 ×", ratio >= 2, timing)

    yield from fitted_exponents(bench)
