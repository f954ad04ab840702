"""Under lcsk-mpi, ani, search and cluster write what lcsk writes, whatever happens to the ranks."""

import os
import signal

import pytest
from jobkit import status, wait_for_pairs, write_job
from test_cluster import finish, needs_mpi, process_of_rank, start_ranks

TASKS = {
    "ani": ["ani", "g"],
    "search": ["search", "g/s01.fa", "g/s02.fa", "g/s07.fa", "-r", "g", "--best", 3],
    "greedy": ["cluster", "g", "--min-ani", 96],
    "average": ["cluster", "g", "--min-ani", 96, "--method", "average"],
}


@needs_mpi
@pytest.mark.parametrize("task", TASKS)
def test_a_task_on_ranks_prints_what_lcsk_prints(lcsk, tmp_path, task):
    write_job(tmp_path, count=24, length=6000)
    expected = lcsk(*TASKS[task]).stdout
    process = finish(start_ranks(tmp_path, 3, *TASKS[task]))
    assert process.stdout == expected and expected.count("\n") > 3 and "on 3 ranks" in process.stderr


@needs_mpi
def test_ranks_write_every_output(lcsk, tmp_path):
    write_job(tmp_path, count=12, length=6000)
    endings = ["tsv", "nwk", "svg", "phy"]
    for folder in ("one", "many"):
        (tmp_path / folder).mkdir()
    options = {folder: ["cluster", "g", "--representatives", f"{folder}/kept.fa",
                        *(word for ending in [*endings, "html", "h5"] for word in ("-o", f"{folder}/x.{ending}"))]
               for folder in ("one", "many")}
    lcsk(*options["one"])
    finish(start_ranks(tmp_path, 3, *options["many"]))
    for name in ["kept.fa", *(f"x.{ending}" for ending in endings)]:
        assert (tmp_path / "many" / name).read_bytes() == (tmp_path / "one" / name).read_bytes()
    assert lcsk("export", "many/x.h5").stdout == lcsk("export", "one/x.h5").stdout
    assert (tmp_path / "many/x.html").exists()


@needs_mpi
@pytest.mark.parametrize("task, victim", [("ani", 1), ("search", 2), ("greedy", 0), ("average", 1)])
def test_a_task_survives_a_dead_rank_and_continues_on_another_count(lcsk, tmp_path, task, victim):
    write_job(tmp_path, count=60, length=40_000)
    arguments = {**TASKS, "search": ["search", "g", "-r", "g", "--best", 30]}[task] + ["--scores", "-k", 6]
    launcher = start_ranks(tmp_path, 3, *arguments, "-o", "out.h5", "-o", "out.tsv")
    try:
        wait_for_pairs(tmp_path)
        os.kill(process_of_rank(launcher, victim), signal.SIGKILL)
    finally:
        launcher.communicate(timeout=120)
    assert launcher.returncode != 0 and status(tmp_path)["state"] == "interrupted"
    assert "already done" in finish(start_ranks(tmp_path, 2, *arguments, "-o", "out.h5", "-o", "out.tsv")).stderr
    assert (tmp_path / "out.tsv").read_text() == lcsk(*arguments[:-3]).stdout


@needs_mpi
def test_a_job_left_for_assembly_is_not_called_interrupted(lcsk, tmp_path):
    write_job(tmp_path)
    finish(start_ranks(tmp_path, 2, "run", "job.toml", "--no-assemble"))
    assert status(tmp_path)["state"] == "unassembled" and "lcsk run" in lcsk("status", "out.h5").stdout
    lcsk("run", "job.toml")
    assert status(tmp_path)["state"] == "finished"


@pytest.mark.parametrize("variable, options, warned", [
    ("OMPI_COMM_WORLD_SIZE", [], True), ("PMI_SIZE", [], True), ("SLURM_STEP_NUM_TASKS", [], True),
    ("SLURM_NTASKS", [], False), ("SLURM_STEP_NUM_TASKS", ["--shard", "1/2", "-o", "out.h5"], False),
])
def test_lcsk_started_several_times_names_lcsk_mpi(lcsk, tmp_path, variable, options, warned):
    write_job(tmp_path, count=3)
    said = lcsk("ani", "g", "--quiet", *options, env={**os.environ, variable: "2"}).stderr
    assert ("one of 2 tasks" in said and "lcsk-mpi" in said) == warned
