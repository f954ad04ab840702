"""Compares two sequences in memory, or chains the caller's matches between them."""

import functools
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from . import _core
from ._errors import ArgumentError, InputError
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
    """What `compare` finds. `chain` fills only `score` and `chain`.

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


def chain(matches: Iterable[Iterable[int]], *, k: int | None = None, alphabet: str = "dna",
          measure: str = "lcsk") -> Result:
    """Finds the best chain of your own k-mer matches, in O(r log r) time for r matches.

    matches: pairs (a_start, b_start) that count from 0, or a NumPy array of two columns. They may be in any order, and
        a repeated one counts once.
    k: the length of every match; by default that of `alphabet`, which has no other use here.
    measure: "lcsk" counts the matches in the chain. "lcsk+" counts its symbols, and joins matches that are one apart on
        a diagonal.

    >>> chain([(0, 1), (3, 3)], k=2, measure="lcsk+").score
    4
    """
    try:
        options = _options(k, alphabet, measure, None, "auto", False)
    except TypeError:
        raise ArgumentError("each option of lcsk.chain takes one value") from None
    result = Result(*_core.chain(_match_array(matches), options))
    result.chain = list(map(Run._make, result.chain))
    return result


def _match_array(matches: Any) -> Any:
    """The matches as 64-bit integers in two columns. NumPy alone would round a fraction, and wrap a large number."""
    import numpy

    if hasattr(matches, "__array__"):
        matches = numpy.asarray(matches)
        if matches.shape[1:] == (2,) and matches.dtype.kind in "iu" and matches.max(initial=0).item() < 2 ** 63:
            return numpy.ascontiguousarray(matches, dtype=numpy.int64)
        matches = matches.tolist()
    if not isinstance(matches, Iterable):
        raise ArgumentError("matches must be pairs (a_start, b_start), or an array of two columns")
    starts: list[int] = []
    for number, match in enumerate(matches):
        try:
            a_start, b_start = map(operator.index, match)
        except (TypeError, ValueError):
            raise ArgumentError(f"match {number}, {match!r:.60}, is not two integers (a_start, b_start)") from None
        if not (-2 ** 63 <= a_start < 2 ** 63 and -2 ** 63 <= b_start < 2 ** 63):
            raise InputError(f"match {number} has a start outside 0 to 2^63 - 1")
        starts += a_start, b_start
    return numpy.array(starts, dtype=numpy.int64).reshape(-1, 2)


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
