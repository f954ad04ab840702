"""A screened job gives the rows of the related pairs, however it is shaped, divided or continued."""

import random
import shutil

import h5py
import pytest
from conftest import rows
from jobkit import computed, fresh_export, relatives, status, write_genome
from test_cluster import finish, needs_mpi, run_shards, start_ranks
from test_run import peak_bytes

FAMILIES = 8
COUNT = 4 * FAMILIES


def write_screened_job(folder, count=COUNT):
    for number, sequence in enumerate(relatives(count, 6000, families=FAMILIES)):
        write_genome(folder / "g" / f"s{number:02}.fa", sequence)
    (folder / "job.toml").write_text(
        'sequences = ["g"]\nmeasure = "ani"\nscores = false\nscreen = true\noutput = "out.h5"\n')


def related_rows(lcsk, *options):
    """The rows that have an identity, from a run of every pair."""
    return [row for row in rows(fresh_export(lcsk, "job.toml", "--no-screen", *options)) if row["ani"] != "NA"]


def exported(lcsk):
    return rows(lcsk("export", "out.h5").stdout)


@pytest.mark.parametrize("options", [
    [], ["--min-ani", 92], ["--references", "g/s05.fa", "g/s01.fa"], ["--pairs", "pairs.tsv"], ["--chains"],
])
def test_only_related_pairs_are_computed_alone_or_in_shards(lcsk, tmp_path, options):
    write_screened_job(tmp_path)
    shutil.copy(tmp_path / "g/s01.fa", tmp_path / "g/copy.fa")
    (tmp_path / "pairs.tsv").write_text("s08\ts00\ns01\ts02\ncopy\ts09\ns04\ts04\n")
    expected = related_rows(lcsk, *options)
    count = computed(lcsk("run", "job.toml", *options))
    assert exported(lcsk) == expected and expected
    state = status(tmp_path)
    assert count <= 6 * FAMILIES + 4 and count < state["pairs_total"] == state["pairs_done"]
    lcsk("verify", "out.h5")
    assert "nothing to do" in lcsk("run", "job.toml", *options).stderr

    (tmp_path / "out.h5").unlink()
    shards, shard_count = run_shards(lcsk, 3, *options)
    lcsk("merge", "-o", "out.h5", *shards)
    assert exported(lcsk) == expected and shard_count == count


def test_a_grown_job_computes_only_the_new_relatives(lcsk, tmp_path):
    write_screened_job(tmp_path)
    lcsk("run", "job.toml")
    write_screened_job(tmp_path, COUNT + 6)
    assert computed(lcsk("run", "job.toml")) == 6 * 4
    assert exported(lcsk) == related_rows(lcsk)
    with h5py.File(tmp_path / "out.h5") as file:
        assert file.attrs["screen"] == 1 and len(file["coverage/first_begin"]) == 1


def test_turning_it_off_computes_what_it_skipped_and_on_again_keeps_that(lcsk, tmp_path):
    write_screened_job(tmp_path)
    screened = computed(lcsk("run", "job.toml"))
    assert computed(lcsk("run", "job.toml", "--no-screen")) == COUNT * (COUNT - 1) // 2 - screened
    whole = fresh_export(lcsk, "job.toml", "--no-screen")
    assert lcsk("export", "out.h5").stdout == whole
    assert computed(lcsk("run", "job.toml")) == 0
    assert lcsk("export", "out.h5").stdout == whole


def test_a_lower_floor_screens_again(lcsk, tmp_path):
    write_screened_job(tmp_path, 2)
    shared = relatives(1, 6000, seed=9)[0][:300]
    for name, seed in (("x", 10), ("y", 11)):
        write_genome(tmp_path / f"g/{name}.fa", "".join(random.Random(seed).choices("ACGT", k=6000)) + shared)
    lcsk("run", "job.toml", "--min-aligned", 10)
    assert exported(lcsk) == []
    lcsk("run", "job.toml", "--min-aligned", 2)
    assert [(row["a"], row["b"]) for row in exported(lcsk)] == [("x", "y")]


def test_a_short_fragment_still_finds_its_chromosome(lcsk, tmp_path):
    write_screened_job(tmp_path, 2)
    rng = random.Random(3)
    chromosome = "".join(rng.choices("ACGT", k=600_000))
    write_genome(tmp_path / "g/chromosome.fa", chromosome)
    for number in range(10):
        part = chromosome[5000 * number:][:600]
        write_genome(tmp_path / f"g/f{number}.fa", "".join(rng.choice("ACGT") if rng.random() < 0.1 else base
                                                           for base in part))
    lcsk("run", "job.toml")
    found = [row for row in exported(lcsk) if row["ani"] != "NA"]
    assert found == related_rows(lcsk) and len(found) == 10


def test_sketches_that_do_not_fit_the_memory_give_the_same_rows(lcsk, tmp_path):
    sequences = relatives(1200, 8000, families=600)
    (tmp_path / "contigs.fa").write_text("".join(f">c{number}\n{text}\n" for number, text in enumerate(sequences)))
    job = ["--sequences", "contigs.fa", "--unit", "record", "--measure", "ani", "--no-scores", "--screen", "-t", 1]
    ample = fresh_export(lcsk, *job)
    assert sum(row["ani"] != "NA" for row in rows(ample)) == 600
    assert peak_bytes(tmp_path, "run", *job, "--memory", "64M", "-o", "out.h5") < 64 << 20
    assert lcsk("export", "out.h5").stdout == ample


def test_it_says_when_most_sequences_are_too_short_to_judge(lcsk, tmp_path):
    rng = random.Random(4)
    (tmp_path / "genes.fa").write_text("".join(f">g{number}\n{''.join(rng.choices('ACGT', k=600))}\n"
                                               for number in range(5000)))
    job = ["run", "--sequences", "genes.fa", "--unit", "record", "--measure", "ani", "--screen", "-o", "out.h5"]
    process = lcsk(*job, "--min-ani", 95)
    assert "cannot judge" not in process.stderr and computed(process) < 100
    assert "cannot judge the 5,000 sequences under 2,048 bases" in lcsk("plan", *job[1:-2]).stderr


def test_it_needs_the_measure_ani(lcsk, tmp_path):
    write_screened_job(tmp_path, 2)
    assert "screen needs measure" in lcsk("run", "--sequences", "g", "--screen", "-o", "x.h5", code=2).stderr


@needs_mpi
def test_ranks_give_the_same_rows(lcsk, tmp_path):
    write_screened_job(tmp_path)
    process = finish(start_ranks(tmp_path, 3, "job.toml"))
    assert computed(process) == 6 * FAMILIES
    assert exported(lcsk) == related_rows(lcsk)
