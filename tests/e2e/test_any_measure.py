"""`search` and `cluster` by LCSk give what the scores of all pairs do."""

import random

import pytest
from conftest import rows
from samples import mutated, random_dna, write_fasta, write_records

GENES = {f"g{family}_{n}": mutated(random_dna(family, 300), 10 * family + n, 0.02 * n)[:300 - 7 * n - family]
         for family in range(4) for n in range(5)}


@pytest.mark.parametrize("measure", ["lcsk", "lcsk+"])
@pytest.mark.parametrize("value", ["score", "similarity"])
def test_search_ranks_by_score_or_similarity(lcsk, tmp_path, measure, value):
    query = mutated(GENES["g1_0"], 99, 0.03)
    write_records(tmp_path / "q.fa", {"query": query, "nothing": 40 * "N"})
    write_records(tmp_path / "r.fa", {**GENES, "long": query + random_dna(7, 900)})
    job = ["-r", "r.fa", "--unit", "record", "--measure", measure, "-k", 8]
    lcsk("run", "--sequences", "q.fa", *job, "-o", "all.h5")
    pairs = rows(lcsk("export", "all.h5", "--columns", "a,b,score,similarity,self_score_a").stdout)
    best = sorted((pair for pair in pairs if pair["a"] == "query"),
                  key=lambda pair: (-float(pair[value]), -float(pair["similarity"])))[:3]
    table = rows(lcsk("search", "q.fa", *job, "--best", 3, *(["--value", value] if value != "score" else [])).stdout)
    assert list(table[0]) == ["query", "reference", "rank", "score", "similarity", "contained"]
    assert [list(row.values()) for row in table] == [
        ["query", pair["b"], str(rank), pair["score"], pair["similarity"],
         f"{int(pair['score']) / int(pair['self_score_a']):.6f}"] for rank, pair in enumerate(best, 1)
    ] + [["nothing"] + 5 * ["NA"]]
    assert table[0]["reference"] == ("long" if value == "score" else "g1_0")


def test_greedy_clusters_are_the_plain_loop_from_the_longest_on(lcsk, tmp_path):
    write_records(tmp_path / "g.fa", GENES)
    job = ["--unit", "record", "--measure", "lcsk", "-k", 6]
    lcsk("run", "--sequences", "g.fa", *job, "-o", "all.h5")
    pairs = rows(lcsk("export", "all.h5").stdout)
    similarity = {frozenset((pair["a"], pair["b"])): float(pair["similarity"]) for pair in pairs}
    kept = {}
    for name in sorted(GENES, key=lambda name: -len(GENES[name])):
        linked = [other for other in kept if kept[other] == other and similarity[frozenset((name, other))] >= 0.8]
        kept[name] = max(linked, key=lambda other: similarity[frozenset((name, other))], default=name)
    assert 4 < len(set(kept.values())) < len(GENES)
    done = lcsk("cluster", "g.fa", *job, "--min-similarity", 0.8)
    assert done.stdout.startswith("name\tcluster\trepresentative\tsimilarity\tpath\n")
    assert {row["name"]: row["representative"] for row in rows(done.stdout)} == kept
    for method in ("greedy", "single", "complete", "average"):
        rule = ["--min-similarity", 0.8, "--method", method]
        expected = lcsk("cluster", "all.h5", "--measure", "lcsk", *rule).stdout
        assert lcsk("cluster", "g.fa", *job, *rule, "-o", f"{method}.h5", "-o", "-", "-o", "x.html").stdout == expected
        assert lcsk("cluster", "g.fa", *job, *rule).stdout == expected


def test_proteins_are_kept_as_proteins(lcsk, tmp_path):
    protein = "".join(random.Random(1).choices("ACDEFGHIKLMNPQRSTVWY", k=70)) + "X"
    write_records(tmp_path / "p.faa", {"part": protein[:60], "whole": protein})
    lcsk("cluster", "p.faa", "--unit", "record", "--alphabet", "protein", "--measure", "lcsk+", "--min-similarity", 0.9,
         "--representatives", "kept.faa")
    assert (tmp_path / "kept.faa").read_text() == f">whole\n{protein}\n"


@pytest.mark.parametrize("arguments, said", [
    ("cluster g.fa", "--min-similarity"), ("search g.fa -r g.fa --columns ani", "--measure ani"),
    ("search g.fa -r g.fa --columns same_species", "--measure ani"), ("search g.fa -r g.fa --value distance", "rank")])
def test_what_the_measure_lacks_is_refused_before_the_work(lcsk, tmp_path, arguments, said):
    write_records(tmp_path / "g.fa", GENES)
    done = lcsk(*arguments.split(), "--unit", "record", "--measure", "lcsk", "-o", "-", "-o", "r.h5", code=2)
    assert said in done.stderr and not list(tmp_path.glob("r.h5*"))


def test_a_file_of_many_references_is_questioned(lcsk, tmp_path):
    genome = random_dna(1, 5000)
    write_fasta(tmp_path / "q.fa", genome)
    write_fasta(tmp_path / "many.fa", *(mutated(genome, seed, 0.02) for seed in range(6)))
    write_fasta(tmp_path / "draft.fa", *(genome[at:at + 500] for at in range(0, 5000, 500)))
    write_fasta(tmp_path / "one.fa", mutated(genome, 9, 0.02))
    for command, is_questioned in (("search q.fa -r many.fa", True), ("search q.fa -r many.fa one.fa", True),
                                   ("ani q.fa -r many.fa", True), ("ani q.fa -r draft.fa", False),
                                   ("search q.fa -r draft.fa one.fa", False),
                                   ("search q.fa -r many.fa --unit record", False)):
        assert ("--unit record" in lcsk(*command.split()).stderr) == is_questioned, command
