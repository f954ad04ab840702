"""An index gives what its sources would, changes wholly or not at all, and names its damage."""

import fcntl
import gzip
import json
import os
import random
import resource
import shutil
import termios
import time

import pytest
from conftest import ROOT, rows
from jobkit import computed, fresh_export, relatives, start, status, wait_for, write_genome
from test_cluster import finish, needs_mpi, start_ranks

ANI = ["--measure", "ani", "--no-scores"]
NAMES = [f"s{number}" for number in range(6)]


@pytest.fixture
def genomes(tmp_path):
    """The folder g, with unknown bases, an empty record, a file without a header, and lengths of every remainder."""
    (tmp_path / "g").mkdir()
    for number, text in enumerate(relatives(6, 6000)):
        text = text[:4400 + number]
        records = f">a{number} first one\n{text[:1500]}NNRn{text[1500:2001]}\n"
        records += f">empty{number}\n>b{number}\nN{text[2001:]}\n"
        (tmp_path / "g" / f"s{number}.fa").write_text(text if number == 5 else records)
    time.sleep(0.06)  # A file that was written a moment ago is not trusted.
    return tmp_path / "g"


def names_in(lcsk, index="x.lcsk"):
    return [row["name"] for row in rows(lcsk("export", index).stdout)]


def flip(path, offset):
    with open(path, "r+b") as file:
        byte = os.pread(file.fileno(), 1, offset)[0]
        os.pwrite(file.fileno(), bytes([byte ^ 16]), offset)


@pytest.mark.parametrize("name, unit, options, form", [
    ("x.lcsk", "file", ["-k", 8, "--chains"], "chains"), ("x.fa", "file", ["--measure", "lcsk+"], "tsv"),
    ("x", "record", ["-k", 6], "tsv"), ("x.h5", "file", [*ANI, "--chains"], "paf"),
    ("x.fna.gz", "file", [*ANI, "--screen"], "tsv"), ("x.lcsk", "record", [*ANI, "--screen"], "tsv"),
])
def test_an_index_of_any_name_gives_the_values_of_its_sources(lcsk, genomes, name, unit, options, form):
    lcsk("run", "--sequences", "g", "--unit", unit, *options, "-o", "files.h5")
    lcsk("index", "g", "--unit", unit, "-o", name)
    shutil.rmtree(genomes)
    lcsk("run", "--sequences", name, *options, "-o", "out.h5")
    for shape in {"tsv", form}:
        expected = lcsk("export", "files.h5", "--format", shape).stdout
        assert lcsk("export", "out.h5", "--format", shape).stdout == expected and expected.count("\n") > 2
    assert "ok" in lcsk("verify", "out.h5").stdout and "ok" in lcsk("verify", name).stdout
    assert computed(lcsk("run", "--sequences", name, "--unit", unit, *options, "-o", "files.h5")) == 0


def test_stored_sketches_screen_as_new_ones_do(lcsk, tmp_path):
    for number, text in enumerate(relatives(4, 90_000)):
        write_genome(tmp_path / "g" / f"s{number}.fa", text)
    lcsk("index", "g", "-o", "x.lcsk")
    bases = sum(int(row["length"]) for row in rows(lcsk("export", "x.lcsk").stdout))
    assert 0.3 * bases < (tmp_path / "x.lcsk").stat().st_size < 0.5 * bases
    for threshold in (0, 90):
        job = [*ANI, "--screen", "--min-ani", threshold]
        assert fresh_export(lcsk, "--sequences", "x.lcsk", *job) == fresh_export(lcsk, "--sequences", "g", *job)


def test_an_index_mixes_with_files_in_every_command(lcsk, tmp_path, genomes):
    lcsk("index", "g", "-o", "x.lcsk")
    assert lcsk("pair", "g/s1.fa", "x.lcsk").stdout == lcsk("pair", "g/s1.fa", "g").stdout
    assert lcsk("pair", "x.lcsk/s0", "x.lcsk/s2").stdout == lcsk("pair", "g/s0.fa", "g/s2.fa").stdout
    assert 'did you mean "s0"' in lcsk("pair", "x.lcsk/s0.fa", "x.lcsk/s2", code=2).stderr
    assert json.loads(lcsk("plan", "--sequences", "x.lcsk", "--json").stdout)["pairs_total"] == 15

    expected = fresh_export(lcsk, "--sequences", "g")
    assert fresh_export(lcsk, "--sequences", "x.lcsk", "g") == expected
    (tmp_path / "list.txt").write_text("".join(f"x.lcsk/{name}\n" for name in NAMES))
    assert fresh_export(lcsk, "--sequences-from", "list.txt") == expected
    (tmp_path / "pairs.tsv").write_text("s0\ts1\nx.lcsk/s2\tx.lcsk\n")
    listed = rows(fresh_export(lcsk, "--sequences", "x.lcsk", "--pairs", "pairs.tsv"))
    assert [(row["a"], row["b"]) for row in listed] == [("s0", "s1"), *(("s2", name) for name in NAMES)]

    write_genome(tmp_path / "new" / "s1.fa", "ACGT" * 20)
    assert [(row["a"], row["b"]) for row in rows(lcsk("pair", "new", "x.lcsk").stdout)][1] == ("new/s1", "x.lcsk/s1")
    assert "alphabet is protein" in lcsk("pair", "g", "x.lcsk", "--alphabet", "protein", code=2).stderr
    (tmp_path / "x.gz").write_bytes(gzip.compress((tmp_path / "x.lcsk").read_bytes()))
    assert "read in place" in lcsk("pair", "g", "x.gz", code=2).stderr


def test_an_index_may_lie_among_its_genomes(lcsk, genomes):
    expected = fresh_export(lcsk, "--sequences", "g")
    lcsk("index", "g", "-o", "g/x.lcsk")
    assert "nothing to do" in lcsk("index", "g", "-o", "g/x.lcsk").stderr
    assert fresh_export(lcsk, "--sequences", "g") == expected
    for path in genomes.glob("*.fa"):
        path.unlink()
    assert fresh_export(lcsk, "--sequences", "g") == expected


@needs_mpi
def test_ranks_read_an_index(lcsk, tmp_path, genomes):
    lcsk("index", "g", "-o", "x.lcsk")
    finish(start_ranks(tmp_path, 2, "--sequences", "x.lcsk", *ANI, "--screen", "-o", "out.h5"))
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, "--sequences", "g", *ANI, "--screen")


def test_status_and_export_describe_an_index(lcsk, tmp_path, genomes):
    lcsk("index", "g", "-o", "x.lcsk")
    assert status(tmp_path, "x.lcsk") == {
        "state": "finished", "format": "lcsk-index", "format_version": 2, "unit": "file", "sequences": 6, "records": 16,
        "bases": 6 * 4400 + 15 + 5 * 5, "size_bytes": (tmp_path / "x.lcsk").stat().st_size}
    assert rows(lcsk("export", "x.lcsk").stdout)[1] == {
        "name": "s1", "length": "4406", "records": "3", "source": str(genomes / "s1.fa")}
    listed = lcsk("export", "x.lcsk", "--format", "csv", "--columns", "header,unmatchable").stdout
    assert listed.splitlines()[1] == '"a0 first one",5'
    assert "no pairs" in lcsk("export", "x.lcsk", "--format", "matrix", code=2).stderr
    assert "columns of an index" in lcsk("export", "x.lcsk", "--columns", "ani", code=2).stderr


def test_adding_replacing_and_removing(lcsk, tmp_path, genomes):
    index = tmp_path / "x.lcsk"
    (tmp_path / "list.txt").write_text("g/s1.fa\ng/s2.fa\n")
    lcsk("index", "g/s0.fa", "--list", "list.txt", "-o", index)
    first = index.read_bytes()
    assert "3 added, 3 already there" in lcsk("index", "g", "-o", index).stderr
    whole = index.read_bytes()
    assert whole[8192:len(first)] == first[8192:] and names_in(lcsk) == NAMES

    (genomes / "s0.fa").touch()
    assert "nothing to do" in lcsk("index", "g", "-o", index).stderr
    write_genome(genomes / "s1.fa", "GATTACA" * 100)
    write_genome(genomes / "s6.fa", "GATTACC" * 100)
    assert "s1. Add --overwrite" in lcsk("index", "g", "-o", index, code=2).stderr
    assert 'did you mean "s2"' in lcsk("index", "--remove", "s0", "--remove", "s2.fa", "-o", index, code=2).stderr
    assert "missing.fa" in lcsk("index", "g/s6.fa", "missing.fa", "-o", index, code=2).stderr
    assert index.read_bytes() == whole

    assert "1 added, 1 replaced" in lcsk("index", "g", "--overwrite", "-o", index).stderr
    assert fresh_export(lcsk, "--sequences", index) == fresh_export(lcsk, "--sequences", "g")
    size = index.stat().st_size
    lcsk("index", "--remove", "s0", "--remove", "s3", "g/s0.fa", "-o", index)
    assert names_in(lcsk) == ["s1", "s2", "s4", "s5", "s6", "s0"] and index.stat().st_size < size
    assert "lacks 1 unreadable input" in lcsk("index", "g", "missing.fa", "--keep-going", "-o", index, code=3).stderr
    lcsk("verify", index)
    assert len(names_in(lcsk)) == 7 and [path.name for path in tmp_path.glob("*x.lcsk*")] == ["x.lcsk"]


def test_a_file_keeps_its_stored_name_when_a_namesake_arrives(lcsk, tmp_path):
    for folder, text in zip("xy", relatives(2, 300)):
        write_genome(tmp_path / folder / "contigs.fa", text)
    lcsk("index", "x", "-o", "x.lcsk")
    assert "contigs" in lcsk("index", "y", "-o", "x.lcsk", code=2).stderr
    lcsk("index", "x", "y", "-o", "x.lcsk")
    assert names_in(lcsk) == ["contigs", "y/contigs"]


def test_the_unit_is_fixed_and_indexes_can_be_joined(lcsk, genomes):
    lcsk("index", "g/s0.fa", "--unit", "record", "-o", "x.lcsk")
    lcsk("index", "g/s5.fa", "-o", "x.lcsk")
    assert names_in(lcsk) == ["a0", "empty0", "b0", "s5"]
    assert "fixed" in lcsk("index", "g/s1.fa", "--unit", "file", "--overwrite", "-o", "x.lcsk", code=2).stderr
    lcsk("index", "x.lcsk", "g/s1.fa", "-o", "joined.lcsk")
    assert names_in(lcsk, "joined.lcsk") == ["a0", "empty0", "b0", "s5", "a1", "empty1", "b1"]

    lcsk("index", "g", "-o", "files.lcsk")
    assert "unit" in lcsk("index", "files.lcsk", "-o", "x.lcsk", code=2).stderr
    assert "fixed" in lcsk("plan", "--sequences", "files.lcsk", "--unit", "record", code=2).stderr
    assert len(rows(lcsk("pair", "g/s0.fa", "files.lcsk", "--unit", "record").stdout)) == 3 * 6


def test_no_other_file_is_written_over(lcsk, tmp_path, genomes):
    lcsk("run", "--sequences", "g", "-o", "out.h5")
    lcsk("index", "g", "-o", "x.lcsk")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for output in ("out.h5", "g/s1.fa"):
        assert "untouched" in lcsk("index", "g/s0.fa", "--overwrite", "-o", output, code=2).stderr
    lcsk("run", "--sequences", "g", "--overwrite", "-o", "x.lcsk", code=2)
    for inputs in (["g"], ["x.lcsk"]):
        lcsk("index", *inputs, "--overwrite", "-o", "g/s1.fa", code=2)
    lcsk("index", "missing.fa", "-o", "new.lcsk", code=2)
    lcsk("index", "--remove", "s0", "-o", "new.lcsk", code=2)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_killed_compaction_is_cleared_and_a_users_file_of_that_name_stays(lcsk, tmp_path, genomes):
    left = tmp_path / "x.lcsk.tmp"
    left.write_text("notes")
    assert "x.lcsk.tmp is not lcsk's" in lcsk("index", "g", "-o", "x.lcsk", code=2).stderr
    assert left.read_text() == "notes"
    left.unlink()
    lcsk("index", "g", "-o", "x.lcsk")
    left.write_bytes(bytes(8192) + b"packed bases, and no head yet")
    assert "nothing to do" in lcsk("index", "g", "-o", "x.lcsk").stderr and not left.exists()


def test_a_full_disk_leaves_the_index_as_it_was(lcsk, tmp_path, genomes):
    def index_up_to(size, *inputs):
        return lcsk("index", *inputs, "-o", "x.lcsk", code=1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))).stderr

    for size in (10, 5000, 10_000):
        assert "File too large" in index_up_to(size, "g") and not list(tmp_path.glob("x.lcsk*"))
    lcsk("index", "g/s0.fa", "-o", "x.lcsk")
    before = (tmp_path / "x.lcsk").read_bytes()
    for size in (len(before), len(before) + 4096):
        assert "x.lcsk: File too large" in index_up_to(size, "g")
        assert (tmp_path / "x.lcsk").read_bytes() == before


@pytest.mark.parametrize("exists", [False, True])
def test_a_second_writer_is_turned_away_and_a_stopped_one_is_continued(lcsk, tmp_path, genomes, exists):
    if exists:
        lcsk("index", "g/s0.fa", "-o", "x.lcsk")
    os.mkfifo(tmp_path / "slow.fa")
    with open(tmp_path / "slow.fa", "r+b", buffering=0) as pipe:
        first = start(tmp_path, "index", "g", "slow.fa", "-t", 1, "-o", "x.lcsk")
        try:
            pipe.write(b">slow\nACGT")
            wait_for(lambda: fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)) == bytes(4), "the pipe to be read")
            assert status(tmp_path, "x.lcsk")["state"] == "running"
            assert f"process {first.pid} on" in lcsk("index", "g", "-o", "x.lcsk", code=1).stderr
        finally:
            first.terminate()
        assert "same command" in first.communicate()[1] and first.returncode == 75
    state = status(tmp_path, "x.lcsk")
    assert (state["state"], state["sequences"], state["sequences_pending"]) == ("interrupted", exists, 6 - exists)
    assert (tmp_path / "x.lcsk").exists() == exists

    lcsk("index", "g", "-o", "x.lcsk")
    assert fresh_export(lcsk, "--sequences", "x.lcsk") == fresh_export(lcsk, "--sequences", "g")
    assert status(tmp_path, "x.lcsk")["state"] == "finished" and not (tmp_path / "x.lcsk.tmp").exists()


def test_damage_is_named_and_never_changes_a_value(lcsk, tmp_path, genomes):
    index = tmp_path / "x.lcsk"
    lcsk("index", "g", "-o", index)
    sound, expected = index.read_bytes(), lcsk("pair", "x.lcsk", "x.lcsk").stdout
    used = len(sound.rstrip(b"\0"))
    for offset in (1, 20, 4200):
        flip(index, offset)
        assert lcsk("pair", "x.lcsk", "x.lcsk").stdout == expected
        assert "copies of its head" in lcsk("verify", index, code=1).stderr
        lcsk("index", "g", "-o", index)
        lcsk("verify", index)
    for offset in [*random.Random(1).sample(range(8192, used), 8), used - 1]:
        index.write_bytes(sound)
        flip(index, offset)
        assert "x.lcsk is damaged" in lcsk("verify", index, code=1).stderr
    for size in (100, 9000, used - 1):
        index.write_bytes(sound[:size])
        assert "x.lcsk is damaged: it is truncated" in lcsk("pair", "g", "x.lcsk", code=2).stderr
        lcsk("index", "g", "-o", index, code=1)

    index.write_bytes(sound)
    flip(index, 8192 + 100)
    said = lcsk("pair", "x.lcsk", "x.lcsk", code=1).stderr
    assert "x.lcsk is damaged in s" in said and "bases" in said
    assert "1 repaired" in lcsk("index", "g", "--reread", "-o", index).stderr
    assert lcsk("pair", "x.lcsk", "x.lcsk").stdout == expected


def test_an_index_of_version_1_still_opens_and_grows(lcsk, tmp_path):
    fixtures = ROOT / "tests" / "fixtures"
    shutil.copy(fixtures / "index-1" / "genomes.lcsk", tmp_path / "x.lcsk")
    assert lcsk("export", "x.lcsk", "--columns", "name,length,records,header,digest").stdout == (
        fixtures / "index-1" / "genomes.tsv").read_text()
    lcsk("verify", "x.lcsk")
    lcsk("index", fixtures / "version-1" / "g", "-o", "x.lcsk")
    for name in ("s00", "s05"):
        source = fixtures / "version-1" / "g" / f"{name}.fa"
        assert rows(lcsk("pair", f"x.lcsk/{name}", source).stdout)[0]["similarity"] == "1.000000"


def test_a_few_queries_find_in_an_index_what_all_against_all_does(lcsk, tmp_path):
    texts = relatives(52, 3000, families=13)
    (tmp_path / "known.fa").write_text("".join(f">r{n}\n{text}\n" for n, text in enumerate(texts[2:])))
    (tmp_path / "new.fa").write_text(f">q0\n{texts[0]}\n>q1\n{texts[1]}\n")
    lcsk("index", "known.fa", "--unit", "record", "-o", "x.lcsk")
    every = rows(lcsk("ani", "new.fa", "x.lcsk", "--unit", "record").stdout)
    expected = [row for row in every if row["a"].startswith("q")]
    assert rows(lcsk("ani", "new.fa", "-r", "x.lcsk", "--unit", "record").stdout) == expected and len(expected) == 6
    hits = rows(lcsk("search", "new.fa", "-r", "x.lcsk", "--unit", "record").stdout)
    assert {(hit["query"], hit["reference"]) for hit in hits} == {(row["a"], row["b"]) for row in expected}
