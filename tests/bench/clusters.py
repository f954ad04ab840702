"""What the rows on clusters share: ranks on this host, and the simulation of many."""

from typing import NamedTuple

from harness import BUILD, Bench, Row

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1",
          "--mca", "btl", "self,vader", "--mca", "btl_vader_single_copy_mechanism", "none",
          "--mca", "oob_tcp_if_include", "lo"]
TWO_RANKS = [*MPIRUN, "-n", 2, BUILD / "lcsk-mpi"]


class Simulated(NamedTuple):
    efficiency: float
    seconds: float
    terabytes: float
    busy: float
    processor_seconds: float


def simulate_cluster(bench: Bench, *arguments: object) -> list[Simulated]:
    """The arguments and the lines are those that cluster_simulation.cpp describes."""
    lines = bench.time([BUILD / "cluster_simulation", ".", *arguments], 1).stdout.splitlines()
    return [Simulated(*map(float, line.split())) for line in lines]


def simulated_row(work: str, run: Simulated, target: float = 0.9) -> Row:
    return Row(f"Simulation: {work}",
               f"{run.efficiency:.1%} efficient with the results written; {run.seconds / 60:.0f} minutes, "
               f"{run.terabytes:.1f} TB read, rank 0 {run.busy:.0%} busy", f"{target:.0%}", run.efficiency >= target)
