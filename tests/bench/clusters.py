"""What the rows on clusters share: two ranks on this host, and the simulation of a thousand."""

from harness import BUILD, Bench, Row

TWO_RANKS = ["mpirun", "--allow-run-as-root", "--bind-to", "none", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
             "--mca", "btl_vader_single_copy_mechanism", "none", "--mca", "oob_tcp_if_include", "lo", "-n", 2,
             BUILD / "lcsk-mpi"]


def simulate_cluster(bench: Bench, *arguments: object) -> list[str]:
    """The arguments and the lines are those that cluster_simulation.cpp describes."""
    return bench.time([BUILD / "cluster_simulation", ".", *arguments], 1).stdout.splitlines()


def simulated_row(work: str, line: str) -> Row:
    efficiency, if_waiting, seconds, terabytes, busy, node_hours = map(float, line.split())
    return Row(f"Simulation: {work}",
               f"{efficiency:.1%} efficiency, or {if_waiting:.1%} if the ranks wait for the assembly; "
               f"{seconds / 60:.0f} minutes, {terabytes:.1f} TB read, rank 0 {busy:.0%} busy; "
               f"{node_hours:.1f} hours on one node of 32 cores", "90%", efficiency >= 0.9)
