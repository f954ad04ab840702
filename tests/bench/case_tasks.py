"""Clustering and search where a screen does not help: within one species. Times are processor seconds on one thread."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import GENOMES, LCSK, Bench, Row, Timing
from simulate import as_draft, fasta_record, mutate, read_records, write_contigs


def write_strains(folder: Path, count: int, length: int, strains: int) -> list[Path]:
    """Drafts of one species, from a real chromosome. Strains are 2% apart, their members up to 0.4%, and each genome
    lacks a twentieth."""
    folder.mkdir()
    rng = np.random.default_rng(count)
    ancestor = read_records(GENOMES / "MG1655-K12.fasta.gz")[0][:length]
    founders = [mutate(rng, ancestor, 0.01) for _ in range(strains)]
    paths = [folder / f"strain{number % strains}_{number}.fa" for number in range(count)]
    for number, path in enumerate(paths):
        contigs = as_draft(rng, mutate(rng, founders[number % strains], rng.uniform(0.0001, 0.002)), 0, 60)[3:]
        path.write_bytes(b"".join(fasta_record(f"c{n}", codes) for n, codes in enumerate(contigs)))
    return paths


def time_task(bench: Bench, *arguments: object) -> Timing:
    return bench.time([LCSK, *arguments, "--threads", 1, "--reread"], bench.few_repeats)


def cluster_count(timing: Timing) -> int:
    return len({line.split("\t")[1] for line in timing.stdout.splitlines()[1:]})


def groups(table: str, name: int, cluster: int) -> set[frozenset[str]]:
    members: dict[str, set[str]] = {}
    for cells in (line.split("\t") for line in table.splitlines()[1:]):
        members.setdefault(cells[cluster], set()).add(re.sub(r"\.fna(\.gz)?$", "", cells[name]))
    return {frozenset(group) for group in members.values()}


def one_species(bench: Bench) -> Iterator[Row]:
    folder = bench.folder / "species"
    paths = write_strains(folder, 150, 2_500_000, 10)
    # skani's time is that of its pairs, so the pairs of fewer genomes tell it, and take a minute less.
    timed = len(paths) if bench.long else 40
    skani = bench.time_skani(paths[:timed])
    sketching = bench.time_skani(paths[:1])
    for preset, clusters in (("species", 1), ("strain", 10)):
        ours = time_task(bench, "cluster", folder, "--preset", preset)
        work = f"Cluster 150 genomes of one species, 2.4 Mbp, --preset {preset}"
        if not (skani and sketching):
            yield Row(work, f"{cluster_count(ours)} clusters", f"{clusters}", cluster_count(ours) == clusters, ours)
            continue
        each_pair = (skani.seconds - timed * sketching.seconds) / (timed * (timed - 1) / 2)
        ratio = ours.processor_seconds / (150 * sketching.seconds + 150 * 149 / 2 * each_pair)
        yield Row(work, f"{ratio:.3f} × skani's time for all pairs (timed on {timed}); clusters: {cluster_count(ours)}",
                  f"≤ 0.1 ×; {clusters}", ratio <= 0.1 and cluster_count(ours) == clusters, ours)

    search = ["search", *paths[:10], "-r", *paths[10:]]
    best, every = time_task(bench, *search), time_task(bench, *search, "--no-screen")
    yield Row("Search 10 of them in the other 140, best 5",
              f"{best.processor_seconds / every.processor_seconds:.2f} × the time of aligning every pair",
              "the same hits", best.stdout == every.stdout, best)


def growth(bench: Bench) -> Iterator[Row]:
    length = 2_000_000 if bench.long else 500_000
    paths = write_strains(bench.folder / "many", 2000, length, 20)
    few, many = (time_task(bench, "cluster", *genomes, "--preset", "strain") for genomes in (paths[:200], paths))
    ratio = many.processor_seconds / few.processor_seconds
    yield Row(f"Cluster 2,000 genomes of one species, {length / 1e6:g} Mbp, into 20 strains",
              f"{ratio:.1f} × the time of 200; {cluster_count(many)} clusters", "≤ 13 ×; 20",
              ratio <= 13 and cluster_count(few) == cluster_count(many) == 20, many)


def contigs(bench: Bench) -> Iterator[Row]:
    count = 200_000 if bench.long else 20_000
    path = write_contigs(bench.folder / "contigs.fa", count, read_records(GENOMES / "MG1655-K12.fasta.gz"))
    for method in ("greedy", "average"):
        timing = time_task(bench, "cluster", path, "--preset", "votu", "--method", method)
        yield Row(f"Cluster {count:,} contigs into vOTUs, --method {method}", f"{cluster_count(timing):,} clusters",
                  f"{count // 4:,}", cluster_count(timing) == count // 4, timing)


def real_species(bench: Bench) -> Iterator[Row]:
    if not (folder := bench.collection("species")):
        return
    every = time_task(bench, "ani", folder, "--no-screen", "-o", "species.h5", "--overwrite")
    for min_ani in (95, 98.5):
        greedy = time_task(bench, "cluster", folder, "--min-ani", min_ani)
        yield Row(f"Cluster the real `species` at {min_ani}%",
                  f"{greedy.processor_seconds / every.processor_seconds:.2f} × the time of all pairs; "
                  f"clusters: {cluster_count(greedy)}", "the clusters of all pairs",
                  greedy.stdout == bench.time([LCSK, "cluster", "species.h5", "--min-ani", min_ani], 1).stdout, greedy)


def against_vclust(bench: Bench) -> Iterator[Row]:
    folder, vclust = bench.collection("phages"), bench.peer("vclust")
    if not (folder and vclust):
        return
    bench.time([vclust, "align", "-i", folder, "-o", "v.tsv", "-t", 1], 1)
    for preset, options in {"virus-species": "--algorithm complete --metric tani --tani 0.95",
                            "virus-genus": "--algorithm complete --metric tani --tani 0.70",
                            "votu": "--algorithm cd-hit --metric ani --ani 0.95 --qcov 0.85"}.items():
        bench.time([vclust, "cluster", "-i", "v.tsv", "--ids", "v.ids.tsv", "-o", "c.tsv", *options.split()], 1)
        theirs = groups((bench.folder / "c.tsv").read_text(), 0, 1)
        timing = time_task(bench, "cluster", folder, "--preset", preset, "--unit", "file")
        ours = groups(timing.stdout, 0, 1)
        yield Row(f"Cluster the real `phages`, --preset {preset}",
                  f"{len(ours & theirs)} of its {len(ours)} clusters are among Vclust's {len(theirs)}", timing=timing)


def run(bench: Bench) -> Iterator[Row]:
    yield from one_species(bench)
    yield from growth(bench)
    yield from contigs(bench)
    yield from real_species(bench)
    yield from against_vclust(bench)
