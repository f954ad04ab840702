"""`lcsk cluster` against SciPy and a plain greedy loop, from genomes and from results, and its representatives."""

import random
import shlex

import numpy as np
import pytest
from conftest import rows
from jobkit import computed
from samples import lineage, mutated, random_dna, run_in, write_family, write_fasta, write_records
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

METHODS = ["greedy", "single", "complete", "average"]
RULES = [(95, 50, "either"), (97.5, 50, "either"), (96, 80, "both"), (98.5, 10, "both")]
GENOMES = lineage(seed=1, count=100, length=20000, step=0.02)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds the genomes as g.fa, and all their pairs as all.h5."""
    path = tmp_path_factory.mktemp("lineage")
    write_records(path / "g.fa", GENOMES)
    run_in(path, "ani", "g.fa", "--unit", "record", "--no-screen", "--min-aligned", 0, "-o", "all.h5")
    return path


def options_of(method, min_ani, min_aligned, aligned_of):
    return ["--method", method, "--min-ani", min_ani, "--min-aligned", min_aligned, "--aligned-of", aligned_of]


def partition(table, key="cluster"):
    groups = {}
    for row in table:
        groups.setdefault(row[key], set()).add(GENOMES[row["name"]])
    return {frozenset(group) for group in groups.values()}


def identities(folder, min_aligned, aligned_of):
    """A square of `ani`, with 0 where a pair has none or too little aligns."""
    square = 100 * np.eye(len(GENOMES))
    for row in rows(run_in(folder, "export", "all.h5")):
        aligned = (min if aligned_of == "both" else max)(float(row["aligned_a"]), float(row["aligned_b"]))
        if row["ani"] != "NA" and aligned >= min_aligned:
            a, b = int(row["a"][1:]), int(row["b"][1:])
            square[a, b] = square[b, a] = float(row["ani"])
    return square


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("method", METHODS[1:])
def test_linkage_is_that_of_scipy(folder, method, rule):
    table = rows(run_in(folder, "cluster", "all.h5", *options_of(method, *rule)))
    labels = fcluster(linkage(squareform(100 - identities(folder, *rule[1:])), method), 100 - rule[0], "distance")
    assert 1 < max(labels) < 90
    assert partition(table) == partition({"name": name, "cluster": label} for name, label in zip(GENOMES, labels))
    assert all(len(GENOMES[row["representative"]]) >= len(GENOMES[row["name"]]) for row in table)


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_greedy_is_the_plain_loop(folder, tmp_path, rule):
    order = random.Random(2).sample(range(len(GENOMES)), len(GENOMES))
    (tmp_path / "q.csv").write_text("genome,completeness,contamination\n" +
                                    "".join(f"g{genome:03},{100 - rank},0\n" for rank, genome in enumerate(order)))
    square = identities(folder, *rule[1:])
    chosen = []
    for genome in order:
        if all(square[genome, other] < rule[0] for other in chosen):
            chosen.append(genome)
    table = rows(run_in(folder, "cluster", "g.fa", "--unit", "record", "--quality", tmp_path / "q.csv",
                        *options_of("greedy", *rule)))
    assert len(table) == len(GENOMES) and {int(row["representative"][1:]) for row in table} == set(chosen)
    for row in table:
        genome = int(row["name"][1:])
        assert float(row["ani"]) == square[genome, int(row["representative"][1:])] == square[genome, chosen].max()
    sizes = np.bincount([int(row["cluster"]) for row in table])
    assert sizes[0] == 0 and list(sizes[1:]) == sorted(sizes[1:], reverse=True) and sizes[-1] > 0


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("method", METHODS)
def test_every_way_gives_the_table_of_all_pairs(lcsk, folder, method, rule):
    options = options_of(method, *rule)
    expected = run_in(folder, "cluster", "all.h5", *options)
    from_genomes = ["cluster", folder / "g.fa", "--unit", "record", *options]
    assert lcsk(*from_genomes).stdout == expected
    assert lcsk(*from_genomes, "-o", "r.h5", "-o", "-").stdout == expected
    assert lcsk("cluster", "r.h5", *options).stdout == expected


@pytest.mark.parametrize("method", METHODS)
def test_order_and_names_change_nothing(lcsk, folder, tmp_path, method):
    shuffled = random.Random(3).sample(list(GENOMES.values()), len(GENOMES))
    renamed = {f"n{number}": text for number, text in enumerate(shuffled)}
    write_records(tmp_path / "g.fa", renamed)

    def by_content(text, genomes):
        return sorted((genomes[row["name"]], row["cluster"], genomes[row["representative"]]) for row in rows(text))

    options = ["--method", method, "--min-ani", 97]
    assert (by_content(lcsk("cluster", "g.fa", "--unit", "record", *options).stdout, renamed) ==
            by_content(run_in(folder, "cluster", "all.h5", *options), GENOMES))


def test_greedy_aligns_each_genome_about_once_and_grows(lcsk, tmp_path):
    root = random_dna(1, 100000)
    strains = [mutated(root, seed, 0.02) for seed in range(4)]
    for number in range(24):
        write_fasta(tmp_path / "g" / f"{number}.fa", mutated(strains[number % 4], 10 + number, 0.001)[number:])
    first = lcsk("cluster", "g", "--preset", "strain", "-o", "r.h5")
    assert "24 genomes in 4 clusters" in first.stderr and computed(first) == 20
    assert computed(lcsk("cluster", "g", "--preset", "strain", "-o", "r.h5")) == 0
    write_fasta(tmp_path / "g" / "new.fa", strains[0][100:])
    assert computed(lcsk("cluster", "g", "--preset", "strain", "-o", "r.h5")) == 1


@pytest.mark.parametrize("made, asked", [
    ("cluster", "--method single"), ("cluster", "--min-ani 90"), ("cluster", "--min-ani 98"),
    ("cluster", "--min-aligned 20"), ("cluster --method complete", "--method average"),
    ("ani --min-ani 80", "--preset virus-genus"), ("ani", "--min-aligned 5"), ("run", ""),
])
def test_results_that_lack_pairs_get_the_command_that_completes_them(lcsk, tmp_path, made, asked):
    for name, text in lineage(seed=4, count=20, length=8000, step=0.03).items():
        write_fasta(tmp_path / "my genomes" / f"{name}.fa", text)
    lcsk(*made.split(), "--sequences", "my genomes", "-o", "r.h5")
    advice = shlex.split(lcsk("cluster", "r.h5", *asked.split(), code=2).stderr.splitlines()[-1])
    assert advice[:3] == ["lcsk", "cluster", "my genomes"]
    answer = lcsk(*advice[1:]).stdout or lcsk("cluster", "r.h5", *asked.split()).stdout
    assert answer == lcsk("cluster", "my genomes", "--no-screen", *asked.split()).stdout


def test_presets_for_viruses(lcsk, tmp_path):
    phage = random_dna(1, 30000)
    write_records(tmp_path / "v.fna", {
        "phage": phage, "strain": mutated(phage, 2, 0.03)[20:], "part": mutated(phage, 3, 0.01)[:12000],
        "mosaic": phage[:24000] + random_dna(4, 5900), "cousin": mutated(phage, 5, 0.2)[:29000]})

    def groups(preset):
        table = rows(lcsk("cluster", "v.fna", "--preset", preset).stdout)
        return {row["name"] for row in table if row["representative"] == "phage"}

    assert groups("votu") == {"phage", "strain", "part"}
    assert groups("virus-species") == {"phage", "strain"}
    assert groups("virus-genus") == {"phage", "strain", "mosaic"}


def test_the_best_has_the_highest_n50_and_then_length(lcsk, tmp_path):
    text = random_dna(1, 20000)
    write_fasta(tmp_path / "long.fa", text[:9000], text[9000:15000], text[15000:])
    write_fasta(tmp_path / "whole.fa", text[:12000])
    write_fasta(tmp_path / "whole_and_more.fa", text[:12000], text[12000:13000])
    write_fasta(tmp_path / "unknown.fa", 100 * "N")
    write_fasta(tmp_path / "unknown_too.fa", 100 * "N")
    assert [(row["name"], row["cluster"], row["aligned"][:2]) for row in rows(lcsk("cluster", ".").stdout)] == [
        ("whole_and_more", "1", "10"), ("long", "1", "65"), ("whole", "1", "10"), ("unknown", "2", "0."),
        ("unknown_too", "3", "0.")]
    assert [row["cluster"] for row in rows(lcsk("cluster", "long.fa").stdout)] == ["1"]


def test_representatives_are_linked_and_follow_the_clustering(lcsk, tmp_path):
    write_family(tmp_path / "g")
    kept = tmp_path / "out" / "kept"
    for min_ani, count in ((99, 4), (95, 2)):
        table = rows(lcsk("cluster", "g", "--min-ani", min_ani, "--representatives", kept).stdout)
        paths = {row["path"] for row in table if row["name"] == row["representative"]}
        assert len(paths) == count and {str(link.resolve()) for link in kept.iterdir()} == paths

    write_fasta(kept / "mine.fa", "ACGT")
    assert "mine.fa" in lcsk("cluster", "g", "--representatives", kept).stderr
    write_fasta(kept / "draft.fa", "ACGT")
    assert "--overwrite" in lcsk("cluster", "g", "--representatives", kept, code=2).stderr
    assert "genomes themselves" in lcsk("cluster", "g", "--representatives", "g", "--overwrite", code=2).stderr
    assert (kept / "draft.fa").read_text() == (kept / "mine.fa").read_text()


@pytest.mark.parametrize("source", [["c.fa", "--unit", "record"], ["r.h5"]], ids=["genomes", "results"])
def test_representatives_that_are_records_are_written(lcsk, tmp_path, source):
    first, second = random_dna(1, 4000) + "NN", random_dna(2, 3000)
    write_records(tmp_path / "c.fa", {"one of two": first, "near": mutated(first[:3900], 3, 0.02), "../up": second})
    lcsk("ani", "c.fa", "--unit", "record", "-o", "r.h5")
    lcsk("cluster", *source, "--min-ani", 99, "--representatives", "kept")
    assert len(list((tmp_path / "kept").iterdir())) == 3
    lcsk("cluster", *source, "--representatives", "kept")
    files = {path.name: path.read_text().splitlines() for path in (tmp_path / "kept").iterdir()}
    assert {name: (lines[0], "".join(lines[1:])) for name, lines in files.items()} == {
        "one.fna": (">one of two", first), "_.._up.fna": (">../up", second)}
