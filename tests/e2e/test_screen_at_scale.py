"""The screen and the index on ranks, in shards and in little memory, and after stops and kills."""

import os
import random
import signal

import pytest
from conftest import rows
from jobkit import computed, fresh_export, relatives, start, status, wait_for, write_genome
from test_cluster import finish, needs_mpi, process_of_rank, start_ranks

COLUMNS = ["--columns", "name,length,records,source,header,unmatchable,digest"]


def write_records(path, texts, prefix="c"):
    path.write_text("".join(f">{prefix}{number}\n{text}\n" for number, text in enumerate(texts)))


@needs_mpi
@pytest.mark.parametrize("unit", ["file", "record"])
def test_ranks_make_the_index_that_lcsk_makes(lcsk, tmp_path, unit):
    (tmp_path / "g").mkdir()
    for number, text in enumerate(relatives(12, 100_000)):
        write_records(tmp_path / f"g/s{number:02}.fa", [text[:900] + "NNN", text[900:]], f"s{number}_")
    lcsk("index", "g/s00.fa", "--unit", unit, "-o", "first.lcsk")
    (tmp_path / "g/s00.fa").unlink()
    lcsk("index", "first.lcsk", "g", "-o", "one.lcsk")
    finish(start_ranks(tmp_path, 3, "index", "first.lcsk", "g", "-o", "many.lcsk"))
    assert lcsk("export", "many.lcsk", *COLUMNS).stdout == lcsk("export", "one.lcsk", *COLUMNS).stdout
    assert status(tmp_path, "many.lcsk") == status(tmp_path, "one.lcsk")
    lcsk("verify", "many.lcsk")


@needs_mpi
@pytest.mark.parametrize("victim", [0, 2])
def test_an_index_survives_a_dead_rank_and_continues_on_another_count(lcsk, tmp_path, victim):
    texts = relatives(9, 5000)
    for number, text in enumerate(texts[:8]):
        write_genome(tmp_path / f"g/s{number}.fa", text)
    # Rank 0 reads the pipe itself, and waits there.
    os.mkfifo(tmp_path / "slow.fa")
    arguments = ["index", "slow.fa", "g", "-t", 1, "-o"]
    with open(tmp_path / "slow.fa", "r+b", buffering=0):
        launcher = start_ranks(tmp_path, 3, *arguments, "many.lcsk")
        try:
            wait_for(lambda: (tmp_path / "many.lcsk.tmp").exists(), "the index to be begun")
            os.kill(process_of_rank(launcher, victim), signal.SIGKILL)
        finally:
            launcher.communicate(timeout=120)
    assert launcher.returncode != 0 and not (tmp_path / "many.lcsk").exists()
    (tmp_path / "slow.fa").unlink()
    write_genome(tmp_path / "slow.fa", texts[8])
    finish(start_ranks(tmp_path, 2, *arguments, "many.lcsk"))
    lcsk(*arguments, "one.lcsk")
    assert lcsk("export", "many.lcsk", *COLUMNS).stdout == lcsk("export", "one.lcsk", *COLUMNS).stdout
    assert [path.name for path in tmp_path.glob("*many*")] == ["many.lcsk"]
    lcsk("verify", "many.lcsk")


def test_short_contigs_and_plasmids_are_judged_at_95_percent(lcsk, tmp_path):
    rng = random.Random(5)
    chromosomes = ["".join(rng.choices("ACGT", k=600_000)) for _ in range(2)]
    parts = [chromosomes[0][9000 * number:][:length] for number, length in enumerate([150, 300, 450, 700, 5000] * 8)]
    near = ["".join(rng.choice("ACGT") if rng.random() < 0.03 else base for base in part) for part in parts]
    write_records(tmp_path / "all.fa", chromosomes + parts + near)
    job = ["--sequences", "all.fa", "--unit", "record", "--measure", "ani", "--no-scores", "--min-ani", 95]
    assert computed(lcsk("run", *job, "--screen", "-o", "out.h5")) < 3 * len(parts) + 10
    found = lcsk("export", "out.h5").stdout
    assert found == fresh_export(lcsk, *job) and len(rows(found)) > 2.8 * len(parts)
