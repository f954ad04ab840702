"""Kills at random moments, over screened jobs, MPI ranks and `lcsk index`."""

from collections.abc import Iterator

from harness import BUILD, Bench, Row
from kills import Killer


def run(bench: Bench) -> Iterator[Row]:
    total = 1000 if bench.long else 50
    of_ranks = total // 5 if (BUILD / "lcsk-mpi").exists() else 0
    of_each_other = (total - of_ranks) // 2
    killer = Killer(bench.folder)
    fault = ""
    try:
        killer.kill_runs(of_each_other)
        killer.kill_indexing(of_each_other)
        if of_ranks:
            killer.kill_ranks(of_ranks)
    except AssertionError as error:
        fault = " ".join(str(error).split())
    yield Row(f"{total:,} kills at random moments: {of_each_other} of screened jobs, {of_each_other} of `index`, "
              f"{of_ranks} of MPI ranks", fault or "nothing lost, equal results", "nothing lost, equal results",
              not fault)
