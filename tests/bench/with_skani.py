"""Times skani on every unordered pair of the FASTA files in a list: with_skani.py LIST [--records].

It prints the processor seconds, then both names and the identity of each pair that has one. skani is charged only for
its own calls, never for Python's reading. pyskani sketches a genome once as a query and once more to store it, and the
second sketch stands for the reading that the skani program would do.
"""

import gzip
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import pyskani


def read_records(path: Path) -> list[tuple[str, bytes]]:
    text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    parts = (record.partition(b"\n") for record in text.removeprefix(b">").split(b"\n>"))
    return [(header.decode().split()[0], bases.replace(b"\n", b"")) for header, _, bases in parts]


def read_genomes(listing: Path, by_record: bool) -> Iterator[tuple[str, list[bytes]]]:
    for path in listing.read_text().splitlines():
        records = read_records(Path(path))
        if by_record:
            yield from ((name, [bases]) for name, bases in records)
        else:
            yield path, [bases for _, bases in records]


def main() -> None:
    database = pyskani.Database()
    seconds = 0.0
    names: list[str] = []  # pyskani cannot take a path for a name, and gets numbers.
    rows = []
    for name, contigs in read_genomes(Path(sys.argv[1]), "--records" in sys.argv[2:]):
        start = time.process_time()
        hits = database.query(str(len(names)), *contigs)
        database.sketch(str(len(names)), *contigs)
        seconds += time.process_time() - start
        names.append(name)
        rows += [f"{name}\t{names[int(hit.reference_name)]}\t{100 * hit.identity}" for hit in hits]
    print(seconds, *rows, sep="\n")


if __name__ == "__main__":
    main()
