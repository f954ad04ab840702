"""A job from its manifest to its results: which pairs, in which order, within which memory."""

import itertools
import json
import os
import pty
import random
import re
import subprocess

import pytest
from conftest import PROGRAM, rows
from jobkit import SLOWLY, fresh_export, fresh_results, relatives, start, write_genome, write_job


def write_records(path, sequences):
    path.write_text("".join(f">r{number}\n{sequence}\n" for number, sequence in enumerate(sequences)))


def names(export):
    return [(row["a"], row["b"]) for row in rows(export)]


def test_many_tiles_come_out_in_order_on_any_number_of_threads(lcsk, tmp_path):
    write_records(tmp_path / "genes.fa", relatives(300, 60))
    job = ["--sequences", "genes.fa", "--unit", "record", "-k", 5]
    export = fresh_export(lcsk, *job, "-t", 1)
    assert names(export) == list(itertools.combinations([f"r{number}" for number in range(300)], 2))
    assert fresh_export(lcsk, *job, "-t", 5) == export


@pytest.mark.parametrize("measure", ["lcsk", "lcsk+", "ani"])
def test_a_pair_has_the_same_values_in_every_shape_of_job(lcsk, tmp_path, measure):
    write_job(tmp_path, count=3, length=3000)
    (tmp_path / "g/s03.fa").write_text((tmp_path / "g/s00.fa").read_text())
    options = ["-k", 12, "--measure", measure]
    files = [f"s{number:02}" for number in range(4)]
    alone = {(a, b): rows(lcsk("pair", f"g/{a}.fa", f"g/{b}.fa", *options).stdout)[0] for a in files for b in files}
    listed = [("s02", "s00"), ("s00", "s02"), ("s01", "s01"), ("s03", "s02"), ("s02", "s00")]
    (tmp_path / "pairs.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in listed))

    for shape, pairs in [
        ([], itertools.combinations(files, 2)),
        (["--references", "g/s03.fa", "g/s01.fa"], itertools.product(files, ["s03", "s01"])),
        (["--pairs", "pairs.tsv"], listed),
    ]:
        results = fresh_results(lcsk, "job.toml", *options, *shape, "--chains")
        assert rows(lcsk("export", results).stdout) == [alone[pair] for pair in pairs]
        lcsk("verify", results)


def test_thresholds_keep_exactly_the_rows_that_reach_them(lcsk, tmp_path):
    write_job(tmp_path, count=12, length=3000)
    for measure, key, column in [("lcsk", "--min-similarity", "similarity"), ("ani", "--min-ani", "ani")]:
        job = ["job.toml", "-k", 12, "--measure", measure]
        full = rows(fresh_export(lcsk, *job))
        values = sorted(float(row[column]) for row in full if row[column] != "NA")
        threshold = (values[-10] + values[-11]) / 2
        expected = [row for row in full if row[column] != "NA" and float(row[column]) >= threshold]
        assert len(expected) == 10
        assert rows(fresh_export(lcsk, *job, key, threshold)) == expected


def test_unreadable_inputs_keep_their_rows_under_keep_going(lcsk, tmp_path):
    write_job(tmp_path, count=4)
    good = (tmp_path / "g/s01.fa").read_text()
    (tmp_path / "g/s01.fa").write_text("<html>not found</html>")
    lcsk("run", "job.toml", code=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g", "job.toml"]

    for _ in range(2):
        assert "3 pairs without a result" in lcsk("run", "job.toml", "--keep-going", code=3).stderr
    assert [row["status"] != "ok" for row in rows(lcsk("export", "out.h5").stdout)] == [1, 0, 0, 1, 1, 0]

    (tmp_path / "g/s01.fa").write_text(good)
    assert "3 pairs computed" in lcsk("run", "job.toml").stderr


def peak_bytes(folder, *arguments):
    """Through a small parent, since a child of this process would start with its peak."""
    subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "peak", PROGRAM, *map(str, arguments)], cwd=folder, check=True)
    return int((folder / "peak").read_text()) * 1024


def test_a_job_larger_than_its_memory_stays_inside_it(lcsk, tmp_path):
    rng = random.Random(1)
    to_bases = bytes(b"ACGT"[byte % 4] for byte in range(256))
    for number in range(24):
        write_genome(tmp_path / f"g/{number}.fa", rng.randbytes(1_500_000).translate(to_bases).decode())
    job = ["run", "--sequences", "g", "-t", 2]
    assert peak_bytes(tmp_path, *job, "-o", "tight.h5", "--memory", "96M") < 96 << 20
    assert peak_bytes(tmp_path, *job, "-o", "free.h5") > 96 << 20
    assert lcsk("export", "tight.h5").stdout == lcsk("export", "free.h5").stdout


def test_a_pair_that_cannot_fit_the_memory_is_refused_with_an_amount_that_does(lcsk, tmp_path):
    write_job(tmp_path, count=2, length=20_000)
    # The table keeps k rows.
    job = ["run", "job.toml", "-k", 2000, "--algorithm", "dp", "-t", 1]
    message = lcsk(*job, "--memory", "70M", code=2).stderr
    assert "--algorithm auto" in message and not list(tmp_path.glob("out.h5*"))
    needed = int(re.search(r"needs (\d+)M of memory", message)[1])
    assert peak_bytes(tmp_path, *job, "--memory", f"{needed}M") <= needed << 20


def test_slurm_sets_the_default_threads_and_memory(lcsk, tmp_path):
    write_job(tmp_path)
    slurm = {**os.environ, "SLURM_CPUS_PER_TASK": "1", "SLURM_MEM_PER_CPU": "300"}
    plan = json.loads(lcsk("plan", "job.toml", "--json", env=slurm).stdout)
    assert plan["threads"] == 1 and 250 << 20 < plan["allowed_memory_bytes"] <= 300 << 20


def test_plan_counts_the_pairs_that_pass_the_screen(lcsk, tmp_path):
    write_job(tmp_path, length=20_000, settings='measure = "ani"\nscreen = true')
    plan = json.loads(lcsk("plan", "job.toml", "--json").stdout)
    assert (plan["pairs_to_do"], plan["pairs_past_screen"]) == (28, 12)


def test_plan_counts_what_is_left_and_writes_nothing(lcsk, tmp_path):
    write_job(tmp_path, count=6)
    lcsk("run", "job.toml")
    write_job(tmp_path, count=8)
    before = {path: path.stat().st_mtime_ns for path in [tmp_path, *tmp_path.iterdir()]}
    plan = json.loads(lcsk("plan", "job.toml", "--json").stdout)
    assert (plan["sequences"], plan["pairs_total"], plan["pairs_done"], plan["pairs_to_do"]) == (8, 28, 15, 13)
    assert min(plan[f"estimated_{what}"] for what in ("time_seconds", "memory_bytes", "disk_bytes")) > 0
    assert "--overwrite" in lcsk("plan", "job.toml", "-k", 9, code=2).stderr
    assert {path: path.stat().st_mtime_ns for path in [tmp_path, *tmp_path.iterdir()]} == before


def test_a_terminal_gets_a_bar_and_a_log_plain_lines(lcsk, tmp_path):
    write_job(tmp_path, count=60, length=3000)
    ours, theirs = pty.openpty()
    process = subprocess.Popen([PROGRAM, "run", "job.toml", *SLOWLY], cwd=tmp_path, stderr=theirs)
    os.close(theirs)
    try:
        shown = b""
        while not re.search(rb"\[#*-+\] \d+% [\d,]+ of 1,770 pairs, [\d.,]+/s, .* left", shown):
            shown += os.read(ours, 4096)
    finally:
        process.terminate()
        process.wait()
        os.close(ours)

    log = start(tmp_path, "run", "job.toml").communicate()[1]
    assert len(log.splitlines()) <= 4 and "\033" not in log
    assert lcsk("run", "job.toml", "--quiet").stderr == ""
