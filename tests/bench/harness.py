"""What the benchmark's cases share: timing whole processes, and the rows of the table."""

import os
import resource
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("LCSK_BUILD", "build")
LCSK = BUILD / "lcsk"
GENOMES = ROOT / "data" / "genomes"

Command = Sequence[object]


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mb: float
    stdout: str
    stderr: str
    processor_seconds: float = 0.0

    @property
    def peak_mebibytes(self) -> float:
        return self.peak_mb / 1.048576


def children_processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def median(timings: Sequence[Timing]) -> Timing:
    return replace(timings[0], seconds=statistics.median(timing.seconds for timing in timings),
                   processor_seconds=statistics.median(timing.processor_seconds for timing in timings),
                   peak_mb=max(timing.peak_mb for timing in timings))


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None  # None where the figure is only reported
    timing: Timing | None = None


@dataclass
class Bench:
    folder: Path  # scratch space, removed afterwards
    repeats: int = 3
    long: bool = False  # also run the cases that take many minutes
    peers: dict[str, Path] = field(default_factory=dict)  # programs that the user pointed to
    collections: Path | None = None  # the folder of real collections that `--genomes` named
    skipped: list[str] = field(default_factory=list)

    def collection(self, name: str) -> Path | None:
        """The folder of a real collection. If the user has none of that name, its rows are noted as skipped."""
        if self.collections and (self.collections / name).is_dir():
            return self.collections / name
        self.skipped.append(f"the collection `{name}` (see --genomes)")
        return None

    def peer(self, name: str) -> Path | None:
        if name not in self.peers:
            self.skipped.append(f"{name} (see --peer)")
        return self.peers.get(name)

    def time_skani(self, genomes: Sequence[Path], *options: object) -> Timing | None:
        """skani's own time on one thread for every unordered pair. Each line of stdout has two paths and an ANI."""
        if not (python := self.peer("pyskani")):
            return None
        listing = self.folder / "skani-genomes.txt"
        listing.write_text("".join(f"{path}\n" for path in genomes))
        timing = self.time([python, Path(__file__).with_name("with_skani.py"), listing, *options], 1)
        seconds, _, rows = timing.stdout.partition("\n")
        return replace(timing, seconds=float(seconds), processor_seconds=float(seconds), stdout=rows)

    @property
    def few_repeats(self) -> int:
        """For a run that takes tens of seconds, and so averages out the noise by itself."""
        return self.repeats if self.long else 1

    def time(self, command: Command, repeats: int | None = None, before: Callable[[], object] | None = None) -> Timing:
        """The median wall time of a whole process, and its highest peak memory. `before` precedes each run."""
        timings = []
        for _ in range(repeats or self.repeats):
            if before:
                before()
            timings.append(self._time_once(command))
        return median(timings)

    def in_turns(self, *contestants: Callable[[], Timing]) -> list[Timing]:
        """For a ratio near its target: each runs once a round, so that a slow minute of the machine slows them all."""
        rounds = [[contestant() for contestant in contestants] for _ in range(self.repeats)]
        return [median(timings) for timings in zip(*rounds)]

    def time_job(self, *arguments: object, repeats: int | None = None) -> Timing:
        """Times `lcsk run` from nothing into results.h5 in the scratch folder."""
        output = self.folder / "results.h5"
        command = [LCSK, "run", *arguments, "--quiet", "-o", output]
        return self.time(command, repeats, before=lambda: output.unlink(missing_ok=True))

    def _time_once(self, command: Command) -> Timing:
        # A child of this process would inherit its peak memory, so a small parent takes the measure.
        peak = self.folder / "peak"
        words = ["/usr/bin/time", "-f", "%M", "-o", str(peak), *map(str, command)]
        start, used = time.perf_counter(), children_processor_seconds()
        process = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            raise RuntimeError(f"{' '.join(words[5:])} exited with {process.returncode}:\n{process.stderr}")
        return Timing(seconds, int(peak.read_text().split()[-1]) * 1024 / 1e6, process.stdout, process.stderr,
                      children_processor_seconds() - used)
