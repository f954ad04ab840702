"""`search` and `cluster` by LCSk compare few pairs, and give what all pairs do."""

import random
import re

import pytest
from conftest import rows
from jobkit import computed
from samples import reverse_complement, write_records
from test_cluster import finish, needs_mpi, start_ranks
from test_run import peak_bytes

PROTEIN = "ACDEFGHIKLMNPQRSTVWY"
METHODS = ["greedy", "single", "complete", "average"]


def descendants(seed, count, letters="ACGT", families=12, length=120):
    """Each comes from an earlier one by a few edits, so similarities have no gap and many tie. Among them are copies,
    fragments, repeats, reverse complements, rotations with a bound far over their score, and two that match nothing."""
    dice = random.Random(seed)
    texts = ["".join(dice.choices(letters, k=length)) for _ in range(families)]
    while len(texts) < count - 2:
        symbols, fate = list(dice.choice(texts)), dice.random()
        for _ in range(dice.randrange(4)):
            at = dice.randrange(len(symbols))
            symbols[at:at + 1] = dice.choices(letters, k=dice.choice([1, 1, 1, 2]))
        text = "".join(symbols)
        half = max(len(text) // 2, 30)
        changes = [text[:half], text[:half] * 2, text[half:] + text[:half],
                   reverse_complement(text) if letters == "ACGT" else text]
        texts.append(changes[int(fate * 20)] if fate < 0.2 else text)
    texts += [letters[:2], 40 * ("N" if letters == "ACGT" else "X")]
    dice.shuffle(texts)
    return {f"s{number:04}": text for number, text in enumerate(texts)}


def options(measure, letters):
    kind = ["--alphabet", "protein", "-k", 3] if letters == PROTEIN else ["-k", 6]
    return ["--unit", "record", "--measure", measure, *kind]


def best_of_all_pairs(lcsk, results, best, value):
    """Ties beyond the similarity go by digest, so the references are left to the tests that compare whole tables."""
    hits = {}
    for pair in rows(lcsk("export", results).stdout):
        if int(pair["score"]) > 0:
            hits.setdefault(pair["a"], []).append((float(pair[value]), float(pair["similarity"])))
    return {query: sorted(found, reverse=True)[:best] for query, found in hits.items()}


def hits_in(table, value):
    hits = {}
    for row in rows(table):
        if row["rank"] != "NA":
            hits.setdefault(row["query"], []).append((float(row[value]), float(row["similarity"])))
    return hits


@pytest.mark.parametrize("measure, letters, best, value, threshold", [
    ("lcsk", "ACGT", 1, "score", 0), ("lcsk", PROTEIN, 5, "score", 0), ("lcsk", "ACGT", 3, "similarity", 0),
    ("lcsk+", PROTEIN, 2, "similarity", 0.5), ("lcsk+", "ACGT", 4, "score", 0.9), ("lcsk", PROTEIN, 40, "score", 0)])
def test_search_gives_the_best_of_all_pairs(lcsk, tmp_path, measure, letters, best, value, threshold):
    sequences = list(descendants(best, 360, letters).items())
    write_records(tmp_path / "q.fa", {f"q{name}": text for name, text in sequences[:80]})
    write_records(tmp_path / "r.fa", dict(sequences[60:]))
    job = ["-r", "r.fa", *options(measure, letters), "--min-similarity", threshold]
    search = ["search", "q.fa", *job, "--best", best, "--value", value]
    every = computed(lcsk("run", "--sequences", "q.fa", *job, "-o", "all.h5"))
    expected = lcsk(*search, "-o", "all.h5", "-o", "-").stdout
    assert hits_in(expected, value) == best_of_all_pairs(lcsk, "all.h5", best, value)
    assert lcsk(*search).stdout == expected
    done = lcsk(*search, "-o", "few.h5", "-o", "-", "-t", 1)
    assert done.stdout == expected and computed(done) < every / 3
    # What the bounds left out is not taken for done.
    assert computed(lcsk("run", "--sequences", "q.fa", *job, "-o", "few.h5")) == every - computed(done)
    assert lcsk("export", "few.h5").stdout == lcsk("export", "all.h5").stdout


def test_search_looks_past_many_references_whose_bound_misleads(lcsk, tmp_path):
    dice = random.Random(1)
    queries = {f"q{number}": "".join(dice.choices("ACGT", k=600)) for number in range(30)}
    pieces = [queries["q0"][at:at + 100] for at in range(0, 600, 100)]
    shuffled = {"".join(dice.sample(pieces, 6)) for _ in range(900)}
    references = {f"r{number}": text for number, text in enumerate(sorted(shuffled)) if text[:100] == pieces[5]}
    write_records(tmp_path / "q.fa", queries)
    write_records(tmp_path / "r.fa", {**references, "part": queries["q0"][:530]})
    assert len(references) > 50
    table = rows(lcsk("search", "q.fa", "-r", "r.fa", *options("lcsk", "ACGT"), "--best", 1).stdout)
    assert (table[0]["reference"], table[0]["score"]) == ("part", "88")


def test_a_search_grows_with_its_references_and_its_best(lcsk, tmp_path):
    sequences = list(descendants(3, 400, PROTEIN).items())
    write_records(tmp_path / "q.fa", dict(sequences[:100]))
    search = ["search", "q.fa", "-r", "r.fa", *options("lcsk", PROTEIN)]
    for end, best in ((250, 2), (400, 2), (400, 6)):
        write_records(tmp_path / "r.fa", dict(sequences[100:end]))
        done = lcsk(*search, "--best", best, "-o", "hits.h5", "-o", "-")
        assert done.stdout == lcsk(*search, "--best", best).stdout and 0 < computed(done) < 2000
    assert computed(lcsk(*search, "--best", 6, "-o", "hits.h5")) == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("measure, letters, threshold", [("lcsk", "ACGT", 0.85), ("lcsk+", PROTEIN, 0.96)])
def test_clusters_are_those_of_all_pairs(lcsk, tmp_path, method, measure, letters, threshold):
    sequences = descendants(METHODS.index(method), 260, letters)
    write_records(tmp_path / "g.fa", sequences)
    job, rule = options(measure, letters), ["--min-similarity", threshold, "--method", method]
    every = computed(lcsk("run", "--sequences", "g.fa", *job, "-o", "all.h5"))
    expected = lcsk("cluster", "all.h5", *rule).stdout
    assert 20 < len({row["cluster"] for row in rows(expected)}) < 200
    assert lcsk("cluster", "g.fa", *job, *rule).stdout == expected

    stored = ["cluster", "g.fa", *job, *rule, "-o", "few.h5", "-o", "-"]
    write_records(tmp_path / "g.fa", dict(list(sequences.items())[:150]))
    first = computed(lcsk(*stored, "-t", 1))
    write_records(tmp_path / "g.fa", sequences)
    done = lcsk(*stored)
    assert done.stdout == expected and first + computed(done) < every / 4
    again = lcsk(*stored)
    assert again.stdout == expected and computed(again) == 0
    if method in ("greedy", "complete"):
        assert lcsk("cluster", "few.h5", *rule).stdout == expected
    else:
        assert "-o few.h5" in lcsk("cluster", "few.h5", *rule, code=2).stderr
    lcsk("run", "--sequences", "g.fa", *job, "-o", "few.h5")
    assert lcsk("export", "few.h5").stdout == lcsk("export", "all.h5").stdout


def test_greedy_gives_rows_to_unrelated_pairs_where_its_file_has_no_threshold(lcsk, tmp_path):
    sequences = descendants(5, 260, PROTEIN)
    job = options("lcsk", PROTEIN)
    write_records(tmp_path / "g.fa", dict(list(sequences.items())[:20]))
    lcsk("run", "--sequences", "g.fa", *job, "-o", "few.h5")
    write_records(tmp_path / "g.fa", sequences)
    cluster = ["cluster", "g.fa", *job, "--min-similarity", 0.5]
    assert lcsk(*cluster, "-o", "few.h5", "-o", "-").stdout == lcsk(*cluster).stdout
    for results in ("few.h5", "all.h5"):
        lcsk("run", "--sequences", "g.fa", *job, "-o", results)
    assert lcsk("export", "few.h5").stdout == lcsk("export", "all.h5").stdout


@pytest.mark.parametrize("task", ["search q.fa -r r.fa --best 1", "cluster r.fa --min-similarity 0.9",
                                  "cluster r.fa --min-similarity 0.9 --method average"])
def test_an_index_that_outgrows_the_memory_goes_in_blocks(lcsk, tmp_path, task):
    sequences = descendants(7, 3000, PROTEIN, families=1500, length=1200)
    write_records(tmp_path / "r.fa", sequences)
    write_records(tmp_path / "q.fa", {f"q{name}": text[5:] + "A" for name, text in list(sequences.items())[:200]})
    command = [*task.split(), "--unit", "record", "--alphabet", "protein", "-k", 6, "-t", 1]
    assert peak_bytes(tmp_path, *command, "--memory", "90M", "-o", "tight.tsv") <= 90 << 20
    assert (tmp_path / "tight.tsv").read_text() == lcsk(*command).stdout


@needs_mpi
@pytest.mark.parametrize("task", ["search g.fa -r g.fa --best 3", "cluster g.fa --min-similarity 0.85"])
def test_ranks_print_what_lcsk_prints(lcsk, tmp_path, task):
    write_records(tmp_path / "g.fa", descendants(8, 200))
    command = [*task.split(), *options("lcsk", "ACGT")]
    assert finish(start_ranks(tmp_path, 3, *command)).stdout == lcsk(*command).stdout


def test_python_gives_what_lcsk_prints(tmp_path, monkeypatch):
    from pythonkit import assert_as_printed
    import lcsk
    monkeypatch.chdir(tmp_path)
    sequences = descendants(9, 200, PROTEIN)
    write_records(tmp_path / "g.fa", {name: text for name, text in sequences.items() if len(set(text)) > 2})
    keywords = {"unit": "record", "measure": "lcsk+", "alphabet": "protein", "k": 3}
    job = options("lcsk+", PROTEIN)
    assert_as_printed(lcsk.search(["g.fa"], ["g.fa"], **keywords), "search", "g.fa", "-r", "g.fa", *job)
    clusters = lcsk.cluster(["g.fa"], min_similarity=0.9, **keywords)
    assert_as_printed(clusters, "cluster", "g.fa", "--min-similarity", 0.9, *job)


@pytest.mark.parametrize("command", ["search p.faa -r p.faa", "cluster p.faa"])
def test_the_advice_for_proteins_leads_to_an_answer(lcsk, tmp_path, command):
    write_records(tmp_path / "p.faa", descendants(10, 30, PROTEIN))
    words = command.split()
    words += re.search(r"--alphabet protein", lcsk(*words, code=2).stderr)[0].split()
    if words[0] == "cluster":
        words += re.search(r"--min-similarity [\d.]+", lcsk(*words, code=2).stderr)[0].split()
    words += re.search(r"--unit record", lcsk(*words).stderr)[0].split()
    assert len(rows(lcsk(*words).stdout)) >= 30
