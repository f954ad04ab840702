"""The rows that an export chooses, its tree, and the tables that stand in for those of skani and FastANI."""

import itertools
import random
import subprocess

import dendropy
import pytest
from conftest import rows
from samples import mutated, random_dna, run_in, write_family, write_fasta


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """A query, its species at two distances, a stranger that shares its plasmid, and one that shares nothing."""
    folder = tmp_path_factory.mktemp("choices")
    chromosome, plasmid = random_dna(1, 60_000), random_dna(2, 15_000)
    genomes = {"query": [chromosome, plasmid], "near": [mutated(chromosome, 3, 0.02)],
               "far": [mutated(chromosome, 4, 0.06)], "carrier": [random_dna(5, 45_000), plasmid],
               "stranger": [random_dna(6, 30_000)]}
    for name, records in genomes.items():
        write_fasta(folder / "g" / f"{name}.fa", *records)
    path = folder / "g" / "near.fa"
    path.write_text(path.read_text().replace(">contig_1", ">NZ_1.1 Some species, complete genome"))
    run_in(folder, "run", "--sequences", "g", "--measure", "ani", "--no-scores", "--chains", "-o", "all.h5")
    run_in(folder, "run", "--sequences", "g/query.fa", "--references", "g/carrier.fa", "g/far.fa", "g/near.fa",
           "g/stranger.fa", "--measure", "ani", "-o", "cross.h5")
    return folder


def pairs(process):
    return [f"{row['a']} {row['b']}" for row in rows(process.stdout)]


@pytest.mark.parametrize("results, options, expected", [
    ("all.h5", "--min-ani 97", ["carrier query", "near query"]),
    ("all.h5", "--min-aligned 90", ["far near", "far query", "near query"]),
    ("all.h5", "--min-aligned 90 --aligned-of both", ["far near"]),
    ("all.h5", "--min-ani 97 --min-aligned 50", ["near query"]),
    ("all.h5", "--best 1", ["carrier query", "far query", "near query"]),
    ("cross.h5", "--best 1", ["query near"]),
    ("cross.h5", "--best 2", ["query far", "query near"]),
    ("cross.h5", "--best 99", ["query carrier", "query far", "query near"]),
    ("cross.h5", "--best 1 --min-ani 99", ["query carrier"]),
    ("cross.h5", "--min-similarity 0.6", ["query near"]),
])
def test_filters_choose_rows(lcsk, job, results, options, expected):
    assert pairs(lcsk("export", job / results, *options.split())) == expected


def test_filters_hold_in_every_format(lcsk, job):
    chains = pairs(lcsk("export", job / "all.h5", "--format", "chains", "--min-ani", "99"))
    assert set(chains) == {"carrier query"}
    matrix = rows(lcsk("export", job / "all.h5", "--format", "matrix", "--min-ani", "99").stdout)
    assert [row["query"] != "NA" for row in matrix] == [True, False, False, True, False]
    scores = rows(lcsk("export", job / "all.h5", "--format", "matrix", "--value", "similarity").stdout)
    assert {row["query"] for row in scores} == {"NA"}


@pytest.mark.parametrize("measure, options, code, hint", [
    ("lcsk", "--min-ani 95", 2, "--min-similarity"), ("lcsk", "--format skani", 2, "--measure ani"),
    ("lcsk", "--format fastani", 2, "--measure ani"), ("lcsk", "--min-similarity 50", 2, "fraction from 0 to 1"),
    ("lcsk", "--best 0", 2, "1 or more"), ("lcsk", "--format matrix --value path_a", 2, "is a name"),
    ("lcsk", "-o x.nwk", 0, "--format newick"), ("ani --no-scores", "--min-similarity 0.5", 2, "needs scores"),
    ("ani", "--min-ani 0.95", 0, "--min-ani 95"), ("ani --min-ani 99", "--min-ani 95", 0, "again with --min-ani 95"),
])
def test_mistakes_are_told(lcsk, tmp_path, measure, options, code, hint):
    write_family(tmp_path / "g")
    lcsk("run", "--sequences", "g", "--measure", *measure.split(), "-o", "r.h5")
    assert hint in lcsk("export", "r.h5", *options.split(), code=code).stderr


def test_paths_are_columns(lcsk, job):
    table = rows(lcsk("export", job / "all.h5", "--columns", "a,b,path_a,path_b").stdout)
    assert len(table) == 10
    assert all(row[f"path_{side}"] == f"{job}/g/{row[side]}.fa" for row in table for side in "ab")
    assert lcsk("pair", "--literal", "ACGT", "ACGT", "-k", "2", "--columns", "path_a").stdout == "path_a\nNA\n"


def test_the_table_of_skani(lcsk, job):
    table = rows(lcsk("export", job / "cross.h5", "--format", "skani").stdout)
    header = "Ref_file Query_file ANI Align_fraction_ref Align_fraction_query Ref_name Query_name"
    assert list(table[0]) == header.split()
    assert [row["Ref_file"] for row in table] == [f"{job}/g/{name}.fa" for name in ("carrier", "near", "far")]
    assert list(table[0].values())[1:] == [f"{job}/g/query.fa", "100.00", "25.00", "20.00", "contig_1", "contig_1"]
    assert table[1]["Ref_name"] == "NZ_1.1 Some species, complete genome"
    triangle = rows(lcsk("export", job / "all.h5", "--format", "skani").stdout)
    assert len(triangle) == 4 and triangle[0] == table[0]


def test_the_table_of_fastani_agrees_with_fastani(lcsk, job, tmp_path):
    (tmp_path / "list").write_text("".join(f"{job}/g/{name}.fa\n" for name in ("near", "far", "query", "stranger")))
    subprocess.run(["fastANI", "--ql", tmp_path / "list", "--rl", tmp_path / "list", "-o", tmp_path / "theirs"],
                   capture_output=True, check=True)
    theirs = [line.split("\t") for line in (tmp_path / "theirs").read_text().splitlines()]
    theirs = sorted((line for line in theirs if line[0] != line[1]), key=lambda line: line[0])
    text = lcsk("export", job / "all.h5", "--format", "fastani", "--min-aligned", "50").stdout
    ours = [line.split("\t") for line in text.splitlines()]
    assert len(ours) == 6
    for our, their in zip(ours, theirs, strict=True):
        assert (our[:2], our[4:]) == (their[:2], their[4:])
        assert float(our[2]) == pytest.approx(float(their[2]), abs=1.5)
        # Each pair shares a chromosome of 20 fragments, of which FastANI misses a few at 92% identity.
        assert int(our[3]) == 20 and 17 <= int(their[3]) <= 20


def test_fastani_has_each_direction_once(lcsk, job):
    paths = [job / "g" / f"{name}.fa" for name in ("far", "near", "query")]
    lcsk("run", "--sequences", *paths[:2], "--references", *paths, "--measure", "ani", "-o", "r.h5")
    lines = [tuple(line.split("\t")[:2]) for line in lcsk("export", "r.h5", "--format", "fastani").stdout.splitlines()]
    assert sorted(line for line in lines if line[0] != line[1]) == list(itertools.permutations(map(str, paths), 2))


def read_tree(text):
    return dendropy.Tree.get(data=text, schema="newick")


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_is_that_of_dendropy(lcsk, tmp_path, seed):
    dice = random.Random(seed)
    genes = [random_dna(seed, 3000)]
    for number in range(60):
        genes.append(mutated(dice.choice(genes), 100 + number, dice.uniform(0.005, 0.03)))
    (tmp_path / "genes.fa").write_text("".join(f">g{n}\n{mutated(g, 200 + n, 0.01)}\n" for n, g in enumerate(genes)))
    lcsk("run", "--sequences", "genes.fa", "--unit", "record", "-k", "8", "-o", "r.h5")
    lcsk("export", "r.h5", "--format", "matrix", "--value", "distance", "-o", "r.tsv")
    with open(tmp_path / "r.tsv") as table:
        theirs = dendropy.PhylogeneticDistanceMatrix.from_csv(table, delimiter="\t").nj_tree()
    theirs.deroot()
    ours = dendropy.Tree.get(data=lcsk("export", "r.h5", "--format", "newick").stdout, schema="newick",
                             taxon_namespace=theirs.taxon_namespace, rooting="force-unrooted")

    def lengths(tree):
        tree.encode_bipartitions()
        return {edge.split_bitmask: max(edge.length or 0, 0) for edge in tree.edges()}

    assert lengths(ours) == pytest.approx(lengths(theirs), abs=1e-5)


@pytest.mark.parametrize("count", [2, 3, 4, 14])
def test_a_tree_keeps_awkward_names(lcsk, tmp_path, count):
    names = ["it's", "a_b", "a b", "x (y)", "p:q;r,s", "[note]", "'", "007", "Ærø", 'say "hi"', "k=v{1}", "a\\b", "#1",
             "tab\there"][:count]
    for seed, name in enumerate(names):
        write_fasta(tmp_path / "g" / f"{name}.fa", mutated(random_dna(0, 2000), seed + 1, 0.01))
    lcsk("run", "--sequences", "g", "-o", "r.h5")
    assert lcsk("export", "r.h5", "--format", "newick", "-o", "r.nwk").stderr == ""
    tree = read_tree((tmp_path / "r.nwk").read_text())
    assert sorted(leaf.taxon.label for leaf in tree.leaf_nodes()) == sorted(n.replace("\t", "\\t") for n in names)
    if count <= 3:
        between = tree.phylogenetic_distance_matrix()
        for row in rows(lcsk("export", "r.h5", "--columns", "a,b,distance").stdout):
            found = between(*(tree.taxon_namespace.get_taxon(row[side]) for side in "ab"))
            assert found == pytest.approx(float(row["distance"]), abs=2e-6)


def test_a_tree_counts_missing_distances_and_needs_all_pairs(lcsk, job):
    assert "missing for 6 of the 10 pairs" in lcsk("export", job / "all.h5", "--format", "newick").stderr
    lcsk("run", "--sequences", *(job / "g").glob("[cf]*"), "--references", *(job / "g").glob("[nq]*"), "-o", "r.h5")
    assert "needs all pairs" in lcsk("export", "r.h5", "--format", "newick", code=2).stderr
