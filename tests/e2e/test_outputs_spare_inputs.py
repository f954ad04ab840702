"""No output replaces an input, however either is reached."""

import os

import pytest
from samples import random_dna, write_fasta


@pytest.fixture
def files(lcsk, tmp_path):
    for number in range(3):
        write_fasta(tmp_path / "g" / f"g{number}.fna", random_dna(1, 3000)[100 * number:])
    (tmp_path / "list.txt").write_text("g/g0.fna\ng/g1.fna\n")
    (tmp_path / "pairs.txt").write_text("g/g0.fna\tg/g1.fna\n")
    (tmp_path / "job.toml").write_text('sequences = ["g"]\n')
    lcsk("index", "g", "-o", "x.lcsk")
    return tmp_path


def assert_spared(lcsk, folder, victim, link, *command, output="out.tsv"):
    before = (folder / victim).read_bytes()
    link(folder / victim, folder / output)
    names = sorted(folder.iterdir())
    assert "the output is one of the inputs" in lcsk(*command, "-o", output, code=2).stderr
    assert (folder / victim).read_bytes() == (folder / output).read_bytes() == before
    assert sorted(folder.iterdir()) == names


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("victim, inputs", [
    ("g/g0.fna", "--sequences g"), ("g/g0.fna", "--sequences g/*.fna"), ("g/g0.fna", "--sequences-from list.txt"),
    ("g/g1.fna", "--pairs pairs.txt"), ("g/g2.fna", "job.toml"), ("g/g0.fna", "--sequences x.lcsk"),
    ("g/g0.fna", "--sequences x.lcsk/g0 x.lcsk/g1"), ("x.lcsk", "--sequences x.lcsk/g0 x.lcsk/g1"),
    ("list.txt", "--sequences-from list.txt"), ("pairs.txt", "--pairs pairs.txt"), ("job.toml", "job.toml"),
])
def test_no_table_replaces_an_input(lcsk, files, victim, inputs, link):
    assert_spared(lcsk, files, victim, link, "run", *inputs.split(), "-o", "new.h5")


@pytest.mark.parametrize("command", ["export r.h5", "report r.h5", "export x.lcsk", "ani x.lcsk"])
def test_the_files_behind_an_index_are_spared(lcsk, files, command):
    lcsk("ani", "x.lcsk", "-o", "r.h5")
    assert_spared(lcsk, files, "g/g1.fna", os.link, *command.split())


def test_an_old_table_is_replaced(lcsk, files):
    for _ in range(2):
        lcsk("ani", "x.lcsk", "-o", "g/out.tsv")
    assert (files / "g" / "out.tsv").read_text().startswith("a\tb")
