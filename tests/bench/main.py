"""Runs every module of this folder whose name starts with `case_`, and prints their rows as one table."""

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import figure
from harness import LCSK, Bench, Row


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")), "unknown")


def format_row(row: Row) -> str:
    verdict = {True: "yes", False: "**no**", None: ""}[row.met]
    cost = f"{row.timing.seconds:.3g} s | {row.timing.peak_mb:.0f} MB" if row.timing else " | "
    return f"| {row.work} | {row.measured} | {cost} | {row.target} | {verdict} |"


def main() -> None:
    cases = sorted(path.stem.removeprefix("case_") for path in Path(__file__).parent.glob("case_*.py"))
    parser = argparse.ArgumentParser(prog="./dev bench", description="Measures lcsk's speed and memory.")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"run only these: {', '.join(cases)}")
    parser.add_argument("--long", action="store_true", help="add the cases that take many minutes")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of (default 3)")
    parser.add_argument("--peer", action="append", default=[], metavar="NAME=PROGRAM",
                        help="also time this program; docs/performance.md lists the names")
    parser.add_argument("--genomes", type=Path, metavar="FOLDER",
                        help="also measure on the real collections in this folder; docs/performance.md lists them")
    parser.add_argument("--figure", type=Path, metavar="FILE.svg",
                        help="instead, draw which algorithm is fastest for each k and length")
    arguments = parser.parse_args()
    if arguments.figure:
        with tempfile.TemporaryDirectory(prefix="lcsk-bench-") as folder:
            arguments.figure.write_text(figure.draw(Path(folder)))
        return
    for unknown in set(arguments.cases) - set(cases):
        parser.error(f"no case is called {unknown}")
    peers = {name: Path(program).absolute() for name, _, program in (peer.partition("=") for peer in arguments.peer)}

    version = subprocess.run([LCSK, "--version"], capture_output=True, text=True, check=True).stdout
    print(f"{' '.join(version.split())}; {processor()}, {len(os.sched_getaffinity(0))} cores\n")
    print("| Work | Measured | Time | Peak memory | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    skipped = []
    start = time.perf_counter()
    for case in arguments.cases or cases:
        with tempfile.TemporaryDirectory(prefix="lcsk-bench-") as folder:
            print(f"{case}, at {(time.perf_counter() - start) / 60:.1f} minutes", file=sys.stderr)
            bench = Bench(Path(folder), arguments.repeats, arguments.long, peers,
                          arguments.genomes and arguments.genomes.absolute())
            for row in importlib.import_module(f"case_{case}").run(bench):
                print(format_row(row), flush=True)
            skipped += bench.skipped
    if skipped:
        print("\nSkipped: " + "; ".join(dict.fromkeys(skipped)) + ".")
    print(f"The benchmark took {(time.perf_counter() - start) / 60:.1f} minutes.", file=sys.stderr)


if __name__ == "__main__":
    main()
