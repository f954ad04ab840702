"""Runs the example manifests as they are, in a copy of the checkout's layout."""

import shutil

import pytest
from conftest import GENOMES, ROOT, rows


@pytest.fixture
def example(lcsk, tmp_path):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "genomes").symlink_to(GENOMES)

    def run(name):
        lcsk("run", f"configs/{name}.toml")
        return {(row["a"], row["b"]): row for row in rows(lcsk("export", f"data/{name}.h5").stdout)}

    return run


def test_all_against_all(example):
    results = example("all-against-all")
    assert len(results) == 190
    assert results["DH1", "MG1655-K12"]["strand"] == "-"


def test_queries_against_references(example):
    assert list(example("queries-against-references")) == [("DH1", "MG1655-K12"), ("N315", "COL")]


def test_pair_list(example, lcsk):
    assert list(example("pair-list")) == [("COL", "N315"), ("COL", "USA300_FPR3757"), ("MG1655-K12", "DH1")]
    assert len(rows(lcsk("export", "data/pair-list.h5", "--format", "chains").stdout)) > 1000


def test_proteins(example):
    results = example("proteins")
    assert len(results) == 15
    assert all((float(row["similarity"]) > 0.5) == (a[0] == b[0]) for (a, b), row in results.items())


def test_genome_identity(example):
    identities = [float(row["ani"]) for row in example("genome-identity").values()]
    assert len(identities) == 3 and min(identities) > 99.9
