"""`cluster` and `search` of many short sequences: within `memory`, and at a cost in proportion."""

import h5py
import pytest
from conftest import rows
from jobkit import computed
from samples import mutated, random_dna, write_records
from test_run import peak_bytes


def family(name, seed, count, length, rate):
    root = random_dna(seed, length)
    return {f"{name}{number}": mutated(root, 1000 * seed + number + 1, rate) for number in range(count)}


def strangers(count, length):
    return {f"lone{seed}": random_dna(10_000 + seed, length) for seed in range(count)}


@pytest.mark.parametrize("method", ["complete", "average"])
def test_the_edges_of_a_linkage_stay_within_memory(lcsk, tmp_path, method):
    """A million edges of one component, which take 64 MB with their lists of neighbours."""
    write_records(tmp_path / "g.fa", family("g", 1, 1400, 100, 0.03))
    lcsk("run", "--sequences", "g.fa", "--unit", "record", "-k", 4, "--strand", "forward", "-o", "all.h5")
    command = ["cluster", "all.h5", "--min-similarity", 0.8, "--method", method, "-t", 1]
    assert peak_bytes(tmp_path, *command, "--memory", "60M", "-o", "tight.tsv") <= 60 << 20
    assert (tmp_path / "tight.tsv").read_text() == lcsk(*command).stdout


@pytest.mark.parametrize("task", ["cluster g.fa --method average", "search g.fa -r g.fa --best 2"])
def test_a_family_of_amplicons_stays_within_memory(lcsk, tmp_path, task):
    write_records(tmp_path / "g.fa", {**family("g", 1, 300, 300, 0.02), **strangers(300, 300)})
    command = [*task.split(), "--unit", "record", "-t", 1]
    assert peak_bytes(tmp_path, *command, "--memory", "64M", "-o", "tight.tsv") <= 64 << 20
    assert (tmp_path / "tight.tsv").read_text() == lcsk(*command).stdout


def test_very_short_records_stay_within_memory(tmp_path):
    write_records(tmp_path / "g.fa", strangers(20_000, 120))
    command = ["cluster", "g.fa", "--preset", "votu", "-t", 1, "--memory", "200M", "-o", "c.tsv"]
    assert peak_bytes(tmp_path, *command) <= 200 << 20
    assert len({row["cluster"] for row in rows((tmp_path / "c.tsv").read_text())}) == 20_000


def test_a_large_family_costs_an_alignment_and_a_range_for_each_member(lcsk, tmp_path):
    genomes = {**family("g", 1, 1500, 1500, 0.003), **strangers(1500, 1500)}
    command = ["cluster", "g.fa", "--preset", "votu", "-o", "c.h5", "-o", "-"]
    for more, most_pairs in (({}, 1600), (strangers(1550, 1500) | {"part": genomes["g0"][:1400]}, 5)):
        write_records(tmp_path / "g.fa", genomes | more)
        done = lcsk(*command)
        assert 0 < computed(done) <= most_pairs
        assert len({row["cluster"] for row in rows(done.stdout)}) == (1551 if more else 1501)
        with h5py.File(tmp_path / "c.h5") as file:
            assert len(file["coverage/first_begin"]) < 2 * len(genomes)
        assert lcsk("cluster", "c.h5", "--preset", "votu").stdout == done.stdout == lcsk(*command[:4]).stdout
    assert computed(lcsk(*command)) == 0


@pytest.mark.parametrize("options", ["-o c.svg", "-o c.html", "--method average"])
def test_messages_speak_of_the_pairs_that_the_clusters_need(lcsk, tmp_path, options):
    """Without thresholds the screen could not judge these, and a figure's job has none."""
    write_records(tmp_path / "g.fa", strangers(4600, 120))
    said = lcsk("cluster", "g.fa", "--preset", "votu", *options.split()).stderr
    assert "partial" not in said and "cannot judge" not in said
    assert ("only the pairs that the answer needed" in said) == options.startswith("-o")
