"""Runs the example manifests as they are, in a copy of the checkout's layout."""

import os
import shutil
import subprocess

import pytest
from conftest import BUILD, GENOMES, ROOT, rows
from samples import write_family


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


def test_the_snakemake_workflow_clusters_as_one_command_does(lcsk, tmp_path):
    def snakemake(min_ani):
        command = ["snakemake", "-s", ROOT / "configs/snakemake/Snakefile", "--cores", "2", "--config",
                   "genomes=my genomes", "shards=3", f"min_ani={min_ani}"]
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}", "XDG_CACHE_HOME": str(tmp_path)}
        process = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert process.returncode == 0, process.stderr
        table = (tmp_path / f"results/clusters-{min_ani}.tsv").read_text()
        assert table == lcsk("cluster", "my genomes", "--min-ani", min_ani).stdout
        return process.stderr

    write_family(tmp_path / "my genomes")
    assert snakemake(95).count("rule shard:") == 3
    assert "rule shard:" not in snakemake(99)
