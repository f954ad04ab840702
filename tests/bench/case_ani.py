"""The measure `ani`: its speed and accuracy on real collections, on Debian's genomes, and on simulated ones."""

from collections.abc import Iterator

import ani_collections
import ani_debian
import ani_simulated
from harness import Bench, Row


def run(bench: Bench) -> Iterator[Row]:
    yield from ani_collections.run(bench)
    yield from ani_debian.run(bench)
    yield from ani_simulated.run(bench)
