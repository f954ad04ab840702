"""What the scripts of cluster/slurm ask of Slurm and of lcsk, with stand-ins that note their arguments."""

import os
import subprocess

import pytest
from conftest import ROOT


@pytest.fixture
def calls_of(tmp_path):
    def run(script, *arguments, config="", **environment):
        answers = {"sbatch": 'echo "$(wc -l < calls);cluster"', "scontrol": f"echo '{config}'"}
        for name in ("sbatch", "scontrol", "mpirun", "lcsk"):
            (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> calls\n{answers.get(name, "")}\n')
            (tmp_path / name).chmod(0o755)
        subprocess.run(["bash", ROOT / "cluster/slurm" / script, *arguments], cwd=tmp_path, check=True,
                       env={"PATH": f"{tmp_path}:{os.environ['PATH']}", **environment})
        return (tmp_path / "calls").read_text().replace(f"{ROOT}/cluster/slurm/", "").splitlines()
    return run


@pytest.mark.parametrize("shards, config, arrays", [
    (1000, "MaxArraySize            = 1001", [(1000, 0)]),
    (2001, "", [(1000, 0), (1000, 1000), (1, 2000)]),
    (2001, "MaxArraySize            = 40001", [(2001, 0)]),
    (5, "MaxArraySize            = 4", [(3, 0), (2, 3)]),
])
def test_shards_are_split_into_arrays_that_slurm_takes(calls_of, shards, config, arrays):
    _, *submitted, merge = calls_of("submit-array.sh", str(shards), "out.h5", "job.toml", config=config)
    assert submitted == [f"sbatch --parsable --array=1-{tasks} shard.sbatch {shards}+{before} out.h5 job.toml"
                         for tasks, before in arrays]
    ids = ":".join(str(2 + number) for number in range(len(arrays)))
    assert merge == f"sbatch --parsable --dependency=afterany:{ids} merge.sbatch {shards} out.h5"


@pytest.mark.parametrize("word, index", [("2500+1000", 1003), ("2500", 3)])
def test_a_task_computes_the_shard_after_those_of_earlier_arrays(calls_of, word, index):
    assert calls_of("shard.sbatch", word, "out.h5", "job.toml", SLURM_ARRAY_TASK_ID="3") == [
        f"lcsk run job.toml --shard {index}/2500 --output out.shard-{index}-of-2500.h5"]


@pytest.mark.parametrize("words", ["ani g -o x.h5", "search q -r g", "cluster g", "index g -o x.lcsk"])
def test_the_mpi_script_passes_a_command_on_whole(calls_of, words):
    assert calls_of("mpi.sbatch", *words.split(), SLURM_JOB_NUM_NODES="2") == [
        f"mpirun --bind-to none lcsk-mpi {words}"]


@pytest.mark.parametrize("words", ["job.toml", "run job.toml"])
def test_the_mpi_script_assembles_a_run_on_one_node(calls_of, words):
    assert calls_of("mpi.sbatch", *words.split(), SLURM_JOB_NUM_NODES="2", SLURM_JOB_ID="7") == [
        "mpirun --bind-to none lcsk-mpi --no-assemble job.toml", "scontrol update JobId=7 NumNodes=1",
        "lcsk run job.toml"]
