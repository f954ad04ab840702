"""Seeded sequences for the benchmark, as arrays of codes."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import numpy.typing as npt

Codes = npt.NDArray[np.uint8]
DNA = b"ACGT"
PROTEIN = b"ACDEFGHIKLMNPQRSTVWY"


def random_codes(rng: np.random.Generator, length: int, letters: bytes = DNA) -> Codes:
    return rng.integers(0, len(letters), length, dtype=np.uint8)


def mutate(rng: np.random.Generator, codes: Codes, rate: float, indels: float = 0.1, letters: bytes = DNA) -> Codes:
    """Changes `rate` of the positions; the share `indels` of the changes insert or delete one symbol."""
    changed = codes.copy()
    places = rng.choice(len(codes), round(rate * len(codes)), replace=False)
    half = round(len(places) * indels / 2)
    swapped = places[2 * half:]
    changed[swapped] = (changed[swapped] + rng.integers(1, len(letters), len(swapped))) % len(letters)
    changed = np.delete(changed, places[:half])
    return np.insert(changed, np.minimum(places[half:2 * half], len(changed)), random_codes(rng, half, letters))


def write_fasta(path: Path, records: Iterable[Codes], letters: bytes = DNA) -> Path:
    table = np.frombuffer(letters, dtype=np.uint8)
    with path.open("wb") as file:
        for number, codes in enumerate(records):
            text = table[codes].tobytes()
            file.write(f">{path.stem}_{number}\n".encode())
            file.writelines(text[start:start + 80] + b"\n" for start in range(0, len(text), 80))
    return path


def write_families(folder: Path, count: int, length: int, family_size: int = 10) -> list[Path]:
    """Genomes that are 1 to 3% from their family's ancestor, and unrelated to other families."""
    folder.mkdir(exist_ok=True)
    rng = np.random.default_rng(length)
    paths = []
    for number in range(count):
        if number % family_size == 0:
            ancestor = random_codes(rng, length)
        paths.append(write_fasta(folder / f"g{number:05}.fa", [mutate(rng, ancestor, rng.uniform(0.01, 0.03))]))
    return paths
