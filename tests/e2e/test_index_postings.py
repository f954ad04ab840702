"""A search reads only its candidates in an index, and prints what a search of the sources does."""

import random
import shutil

import pytest
from conftest import ROOT, rows
from jobkit import relatives, status
from test_index import flip

FIXTURES = ROOT / "tests" / "fixtures"
RECORDS = ["--unit", "record"]


def write_records(path, records):
    path.write_text("".join(f">{name}\n{text}\n" for name, text in records))


@pytest.fixture
def texts(lcsk, tmp_path):
    """known.fa and x.lcsk have 75 families of 4. The second query is named as a stranger in them is."""
    texts = relatives(302, 3000, families=75)
    write_records(tmp_path / "known.fa", ((f"r{number}", text) for number, text in enumerate(texts[2:])))
    stranger = "".join(random.Random(9).choices("ACGT", k=2500))
    write_records(tmp_path / "new.fa", [("q0", texts[0]), ("r200", texts[1]), ("stranger", stranger)])
    lcsk("index", "known.fa", *RECORDS, "-o", "x.lcsk")
    return texts


def search(lcsk, reference, *options):
    return lcsk("search", "new.fa", "-r", reference, *RECORDS, *options)


def search_without_list(lcsk, tmp_path, *options, code=0):
    """In a copy whose last list of sequences is damaged, which only a look-up survives."""
    copy = tmp_path / "copy" / "x.lcsk"
    copy.parent.mkdir(exist_ok=True)
    shutil.copy(tmp_path / "x.lcsk", copy)
    flip(copy, len(copy.read_bytes().rstrip(b"\0")) - 1)
    return lcsk("search", "new.fa", "-r", copy, *RECORDS, *options, code=code)


@pytest.mark.parametrize("options", [[], ["--min-ani", 90], ["--min-ani", 90, "--min-aligned", 85], ["--best", 1]])
def test_a_look_up_gives_the_hits_of_the_whole_index(lcsk, tmp_path, texts, options):
    expected = search(lcsk, "x.lcsk", *options, "-o", "whole.h5", "-o", "-").stdout
    assert search_without_list(lcsk, tmp_path, *options).stdout == expected == search(lcsk, "known.fa", *options).stdout
    assert {row["query"] for row in rows(expected)} == {"q0", "new/r200", "stranger"}
    assert any(row["reference"] != "NA" for row in rows(expected))


def test_postings_follow_adding_replacing_removing_and_compacting(lcsk, tmp_path, texts):
    def references():
        whole = search(lcsk, "x.lcsk", "--best", 9, "-o", "whole.h5", "--overwrite", "--prune", "-o", "-").stdout
        assert search_without_list(lcsk, tmp_path, "--best", 9).stdout == whole
        lcsk("verify", "x.lcsk")
        return {row["reference"] for row in rows(whole) if row["query"] == "q0"}

    assert references() == {"r73", "r148", "r223", "r298"}
    write_records(tmp_path / "more.fa", [("added", texts[75][5:]), ("r5", texts[150][5:]), ("r73", texts[9][5:])])
    lcsk("index", "more.fa", "--overwrite", "--remove", "r148", "-o", "x.lcsk")
    assert references() == {"added", "r5", "r223", "r298"}
    size = (tmp_path / "x.lcsk").stat().st_size
    lcsk("index", *(word for number in range(210, 290) for word in ("--remove", f"r{number}")), "-o", "x.lcsk")
    assert references() == {"added", "r5", "r298"} and (tmp_path / "x.lcsk").stat().st_size < 0.8 * size


def test_thresholds_make_an_index_smaller_and_a_lower_search_reads_it_all(lcsk, tmp_path, texts):
    high = ["--min-ani", 90, "--min-aligned", 85]
    size = (tmp_path / "x.lcsk").stat().st_size
    assert "new postings" in lcsk("index", "known.fa", *high, "-o", "x.lcsk").stderr
    assert (tmp_path / "x.lcsk").stat().st_size < 0.7 * size
    assert "nothing to do" in lcsk("index", "known.fa", "-o", "x.lcsk").stderr
    assert search_without_list(lcsk, tmp_path, *high).stdout == search(lcsk, "known.fa", *high).stdout
    assert "list of sequences" in search_without_list(lcsk, tmp_path, code=2).stderr
    assert search(lcsk, "x.lcsk").stdout == search(lcsk, "known.fa").stdout


def test_damaged_postings_change_no_hit_and_are_repaired(lcsk, tmp_path, texts):
    expected = search(lcsk, "x.lcsk").stdout
    index = tmp_path / "x.lcsk"
    sound = index.read_bytes()
    index.write_bytes(sound[:len(sound) // 2] + bytes(50_000) + sound[len(sound) // 2 + 50_000:])
    process = search(lcsk, "x.lcsk")
    assert process.stdout == expected and "damaged in its postings" in process.stderr
    assert "damaged in its postings" in lcsk("verify", index, code=1).stderr
    assert "new postings" in lcsk("index", "known.fa", "--reread", "-o", index).stderr
    lcsk("verify", index)
    assert search_without_list(lcsk, tmp_path).stdout == expected


def test_an_index_of_version_1_is_searched_and_gains_postings(lcsk, tmp_path):
    shutil.copy(FIXTURES / "index-1" / "genomes.lcsk", tmp_path / "x.lcsk")
    name = rows(lcsk("export", "x.lcsk").stdout)[0]["name"]
    listed, hits = lcsk("export", "x.lcsk").stdout, lcsk("search", f"x.lcsk/{name}", "-r", "x.lcsk").stdout
    assert status(tmp_path, "x.lcsk")["format_version"] == 1
    assert "new postings" in lcsk("index", "-o", "x.lcsk").stderr
    assert status(tmp_path, "x.lcsk")["format_version"] == 2 and lcsk("export", "x.lcsk").stdout == listed
    assert lcsk("search", f"x.lcsk/{name}", "-r", "x.lcsk").stdout == hits
    lcsk("verify", "x.lcsk")


def test_an_index_of_version_2_is_still_looked_up(lcsk, tmp_path):
    shutil.copy(FIXTURES / "index-2" / "contigs.lcsk", tmp_path / "x.lcsk")
    shutil.copy(FIXTURES / "index-2" / "query.fa", tmp_path / "new.fa")
    lcsk("verify", "x.lcsk")
    assert status(tmp_path, "x.lcsk")["sequences"] == 63
    hits = rows(search_without_list(lcsk, tmp_path, "--min-ani", 95, "--min-aligned", 85).stdout)
    assert sorted(hit["reference"] for hit in hits) == ["c0", "c16", "c48"]
