"""The exact measure on repeats against release a7c0f29 (`--peer release=PROGRAM`), by processor time on one thread."""

from collections.abc import Iterator

import numpy as np

from case_exact import speed_row
from harness import Bench, Row
from simulate import DNA, evolve, mutate, random_codes, write_fasta
from yardstick import repeat_rich_codes

MOST_MB = 200


def run(bench: Bench) -> Iterator[Row]:
    if not bench.peer("release"):
        return
    rng = np.random.default_rng(1)
    for name, target, most_mb in (("*Plasmodium*", 8, MOST_MB), ("human", 3, None)):
        codes = repeat_rich_codes(name, 2_000_000)
        copies = write_fasta(bench.folder / "copies.fa", [evolve(rng, codes, 0.01)[0] for _ in range(4)])
        yield speed_row(bench, f"Four 1% copies of 2 Mbp of {name} DNA, k = 16", target, "--sequences", copies,
                        "--unit", "record", most_mb=most_mb)

    telomere = np.array([DNA.index(base) for base in b"TTAGGG"], dtype=np.uint8)
    for name, unit in (("a 171-base satellite", random_codes(rng, 171)), ("TTAGGG", telomere)):
        array = np.resize(unit, 1_000_000)
        pair = write_fasta(bench.folder / "array.fa", [array, mutate(rng, array, 0.01)])
        for k in (16, 32):
            yield speed_row(bench, f"1 Mbp of {name} and a 1% copy, k = {k}", 4, "--sequences", pair,
                            "--unit", "record", "-k", k, most_mb=MOST_MB)
        # With changes in both, many diagonals are equally good, and the table is as quick as any method.
        pair = write_fasta(bench.folder / "array.fa", [mutate(rng, array[:300_000], 0.01) for _ in range(2)])
        yield speed_row(bench, f"Two 1% copies of 300 kb of {name}, k = 16", 1, "--sequences", pair,
                        "--unit", "record")
