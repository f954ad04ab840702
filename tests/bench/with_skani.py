"""Compares gzip FASTA files all-against-all by skani on two threads, and prints both names and the identity."""

import gzip
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyskani


def read_contigs(path: str) -> list[bytes]:
    with gzip.open(path) as file:
        return [record.partition(b"\n")[2].replace(b"\n", b"") for record in file.read().split(b">")[1:]]


def main(paths: list[str]) -> None:
    database = pyskani.Database()
    with ThreadPoolExecutor(2) as pool:
        genomes = dict(zip((Path(path).name for path in paths), pool.map(read_contigs, paths)))
        for path, contigs in genomes.items():
            database.sketch(path, *contigs)
        for query in [pool.submit(database.query, path, *contigs) for path, contigs in genomes.items()]:
            for hit in query.result():
                print(hit.query_name, hit.reference_name, 100 * hit.identity)


if __name__ == "__main__":
    main(sys.argv[1:])
