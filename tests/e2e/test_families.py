"""A screened job numbers its sequences by family, which must never show in its results."""

import h5py
import pytest
from jobkit import computed, fresh_export, relatives, start, status, wait_for_pairs, write_genome

JOB = ["--sequences", "g", "--measure", "ani", "--screen", "--min-ani", 85]


def write_families(folder, count, families, length=4000):
    for number, sequence in enumerate(relatives(count, length, families=families)):
        write_genome(folder / "g" / f"s{number:03}.fa", sequence)


def sequences_with_rows(path):
    with h5py.File(path) as results:
        return set(results["pairs/a"][:]) | set(results["pairs/b"][:])


@pytest.mark.parametrize("references", [[], ["--references", "g"], ["--references", "g/s001.fa", "g/s002.fa"]])
def test_screened_shards_equal_one_run_as_the_job_grows(lcsk, tmp_path, references):
    for count in (40, 52):
        write_families(tmp_path, count, families=10)
        shards = [f"out.shard-{index}-of-3.h5" for index in (1, 2, 3)]
        for index, shard in enumerate(shards, 1):
            lcsk("run", *JOB, *references, "--shard", f"{index}/3", "-o", shard)
        lcsk("merge", "-o", "out.h5", *shards)
        exported = lcsk("export", "out.h5").stdout
        assert exported == fresh_export(lcsk, *JOB, *references) and exported.count("\n") > 4


def test_a_screened_shard_has_whole_families(lcsk, tmp_path):
    write_families(tmp_path, 120, families=24)
    used = []
    for index in (1, 2, 3, 4):
        lcsk("run", *JOB, "--shard", f"{index}/4", "-o", f"{index}.h5")
        used.append(len(sequences_with_rows(tmp_path / f"{index}.h5")))
    assert min(used) >= 15 and sum(used) <= 120 + 3 * 5


def test_a_screened_job_resumes_and_grows(lcsk, tmp_path):
    job = [*JOB, "-k", 6, "-o", "out.h5"]
    write_families(tmp_path, 60, families=3, length=40_000)
    process = start(tmp_path, "run", *job, "-t", 1)
    try:
        wait_for_pairs(tmp_path, 60 * 59 // 2 - 3 * (20 * 19 // 2))
    finally:
        process.terminate()
    process.communicate()
    assert status(tmp_path)["state"] == "interrupted"
    lcsk("run", *job)
    write_families(tmp_path, 63, families=3, length=40_000)
    assert computed(lcsk("run", *job)) <= 3 * 20
    unscored = [*JOB, "--no-scores"]
    columns = ["--columns", "a,b,ani,snps"]
    lcsk("run", *unscored, "-o", "fresh.h5")
    assert lcsk("export", "out.h5", *columns).stdout == lcsk("export", "fresh.h5", *columns).stdout
