"""Compares two sequences in memory."""

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

from . import _core
from ._errors import ArgumentError
from ._request import word_of
from ._sequences import Sequence, records_of
from ._waiting import Listener, wait_for

# Any algorithm compares so many symbols within a second, so they need no thread that could be stopped.
SHORT_PAIR_SYMBOLS = 10_000
# These are the spellings of lcsk.hpp, where they differ from a manifest's.
CPP_WORDS = {"lcsk_plus": "lcsk+", "automatic": "auto", "bit_parallel": "bit-parallel", "dense_veb": "dense-veb",
             "dp_4r": "dp-4r"}


class Run(NamedTuple):
    """a[a_start:a_start + length] equals b[b_start:b_start + length], or its reverse complement on strand -1.

    Offsets count from 0 along a sequence's contigs laid end to end.
    """

    a_start: int
    b_start: int
    length: int
    strand: int


class Block(NamedTuple):
    """A collinear region of `ani`, as half-open ranges. Of its alignment's columns, `matches` hold equal bases."""

    a_start: int
    a_end: int
    b_start: int
    b_end: int
    strand: int
    matches: int
    columns: int


@dataclass(slots=True)
class Result:
    """What `compare` finds.

    `strand` is 1 or -1, and `similarity` is a fraction. `ani`, `aligned_a` and `aligned_b` are percentages, and NaN
    for the other measures; `ani` is also NaN where too little aligns. `chain` and `blocks` need chains=True.
    """

    score: int
    strand: int
    similarity: float
    algorithm: str
    chain: list[Run] = field(repr=False)
    ani: float
    aligned_a: float
    aligned_b: float
    blocks: list[Block] = field(repr=False)


def compare(a: Sequence, b: Sequence, *, k: int | None = None, alphabet: str = "dna", measure: str = "lcsk",
            strand: str | None = None, algorithm: str = "auto", chains: bool = False) -> Result:
    """Compares two sequences.

    Each is a str, bytes, a Biopython Seq or SeqRecord, or a list of those as its contigs.

    k: the length of a matching string; by default 16 for dna, 4 for protein and 8 for bytes.
    alphabet: "dna", "protein" or "bytes".
    measure: "lcsk", "lcsk+" or "ani".
    strand: "both", the default for dna, or "forward".
    algorithm: "auto", or one of the manual's. All give the same score.
    chains: also find the subsequence itself.

    >>> compare("ACAAC", "CACAA", k=2).score
    2
    """
    try:
        options = _options(k, alphabet, measure, strand, algorithm, chains)
    except TypeError:
        raise ArgumentError("each option of lcsk.compare takes one value") from None
    first, first_length = _contigs(a, "a")
    second, second_length = _contigs(b, "b")
    if first_length + second_length <= SHORT_PAIR_SYMBOLS:
        result = Result(*_core.compare(first, second, options))
    else:
        result = Result(*wait_for(_core.Call(first, second, options), Listener()))
    if chains:
        result.chain = list(map(Run._make, result.chain))
        result.blocks = list(map(Block._make, result.blocks))
    return result


def _contigs(sequence: Sequence, name: str) -> tuple[list[str | bytes], int]:
    if isinstance(sequence, (str, bytes)):
        return [sequence], len(sequence)
    contigs = [symbols for _, symbols in records_of(sequence, name)]
    return contigs, sum(map(len, contigs))


@functools.lru_cache(typed=True)
def _options(k: int | None, alphabet: str, measure: str, strand: str | None, algorithm: str,
             chains: bool) -> _core.Options:
    given = {"k": None if k == 0 else k, "alphabet": alphabet, "measure": CPP_WORDS.get(measure, measure),
             "strand": None if strand == "both" else strand, "algorithm": CPP_WORDS.get(algorithm, algorithm),
             "chains": chains}
    return _core.Options({name: [word_of(name, value)] for name, value in given.items() if value is not None})
