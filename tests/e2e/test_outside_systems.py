"""lcsk under the shell's limits, MPI's launchers, cron, systemd and CMake's search for MPI."""

import os
import shlex
import shutil
import signal
import subprocess

import pytest
from conftest import GENOMES, PROGRAM, ROOT
from jobkit import LOCAL_MPI, fresh_export, status, wait_for_pairs, write_job
from test_cluster import MPI_PROGRAM, finish, needs_mpi, start_ranks


def run_under(limit, folder, *arguments):
    command = ["bash", "-c", f'ulimit {limit} && exec "$@"', "bash", PROGRAM, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("limit, options", [("-v 1000000", []), ("-d 700000", ["--memory", "8G"])])
def test_many_threads_fit_the_memory_that_a_ulimit_leaves(lcsk, tmp_path, limit, options):
    job = ["--sequences", *sorted(GENOMES.iterdir())[:12]]
    process = run_under(limit, tmp_path, "run", *job, *options, "-t", 16, "-o", "out.h5")
    assert process.returncode == 0, process.stderr
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, *job)


@pytest.mark.parametrize("flag", ["-v", "-d"])
@pytest.mark.parametrize("command", [["run", "job.toml"], ["plan", "job.toml"], ["pair", "g/s00.fa", "g/s01.fa"]])
def test_a_ulimit_with_no_memory_for_the_threads_is_named_at_once(tmp_path, flag, command):
    write_job(tmp_path)
    process = run_under(f"{flag} 300000", tmp_path, *command, "-t", 100)
    assert process.returncode == 2 and f"`ulimit {flag}` is 300000" in process.stderr
    assert not list(tmp_path.glob("out.h5*"))
    assert run_under(f"{flag} 300000", tmp_path, *command).returncode == 0


def test_a_ulimit_with_no_memory_for_a_pair_is_named_at_once(tmp_path):
    process = run_under("-d 130000", tmp_path, "pair", *sorted(GENOMES.iterdir())[:2], "-t", 1)
    assert process.returncode == 2 and "`ulimit -d` allows" in process.stderr


def run_one_rank(folder, **environment):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SLURM")}
    return subprocess.run([MPI_PROGRAM, "job.toml"], cwd=folder, env={**inherited, **LOCAL_MPI, **environment},
                          capture_output=True, text=True, timeout=120)


@needs_mpi
@pytest.mark.parametrize("environment, warned", [
    ({"SLURM_STEP_NUM_TASKS": "4"}, True), ({"PMI_SIZE": "4"}, True), ({}, False),
    ({"SLURM_STEP_NUM_TASKS": "1", "SLURM_NTASKS": "4"}, False),
])
def test_a_task_that_mpi_has_cut_off_from_the_others_says_so(tmp_path, environment, warned):
    write_job(tmp_path, count=2)
    process = run_one_rank(tmp_path, **environment)
    assert process.returncode == 0 and ("one of 4 tasks" in process.stderr and "--mpi=" in process.stderr) == warned


@needs_mpi
def test_an_mpi_without_threads_is_refused(tmp_path):
    write_job(tmp_path, count=2)
    (tmp_path / "single.c").write_text("""#include <mpi.h>
        int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
            return PMPI_Init_thread(argc, argv, MPI_THREAD_SINGLE, provided);
        }""")
    subprocess.run(["mpicc", "-shared", "-fPIC", "single.c", "-o", "single.so"], cwd=tmp_path, check=True)
    process = run_one_rank(tmp_path, LD_PRELOAD=str(tmp_path / "single.so"))
    assert process.returncode == 2 and "MPI_THREAD_FUNNELED" in process.stderr


@needs_mpi
def test_ranks_warn_of_a_slip_once(tmp_path):
    write_job(tmp_path, count=2)
    said = finish(start_ranks(tmp_path, 2, "job.toml", "--measure", "ani", "--min-ani", 0.9, "-o", "r.tsv")).stderr
    assert said.count("percentage") == said.count("HDF5") == 1


@needs_mpi
@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["to the script", "to mpirun too"])
def test_sigterm_ends_the_mpi_script_with_75(tmp_path, send):
    write_job(tmp_path, count=200, length=3000, settings='algorithm = "dp"')
    environment = {**os.environ, **LOCAL_MPI, "PATH": f"{MPI_PROGRAM.parent}:{os.environ['PATH']}"}
    script = subprocess.Popen(["bash", ROOT / "cluster/slurm/mpi.sbatch", "job.toml"], cwd=tmp_path, env=environment,
                              stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True)
    try:
        wait_for_pairs(tmp_path)
    finally:
        send(script.pid, signal.SIGTERM)
    finish(script, 75)
    assert status(tmp_path)["pairs_done"] > 0


@needs_mpi
def test_the_mpi_script_gives_its_nodes_back_before_it_writes_the_results(lcsk, tmp_path):
    write_job(tmp_path)
    (tmp_path / "scontrol").write_text('#!/bin/sh\necho "$@" out.h5* > resized\n')
    (tmp_path / "scontrol").chmod(0o755)
    environment = {**os.environ, **LOCAL_MPI, "PATH": f"{tmp_path}:{MPI_PROGRAM.parent}:{os.environ['PATH']}",
                   "SLURM_JOB_NUM_NODES": "2", "SLURM_JOB_ID": "7"}
    process = subprocess.run(["bash", ROOT / "cluster/slurm/mpi.sbatch", "job.toml"], cwd=tmp_path, env=environment,
                             stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    assert process.returncode == 0 and "0 pairs computed, 28 reused" in process.stderr, process.stderr
    assert (tmp_path / "resized").read_text() == "update JobId=7 NumNodes=1 out.h5.journal\n"
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, "job.toml")


def cron_command(home):
    """As cron runs it: through sh, with its own short PATH."""
    line = (ROOT / "configs/nightly/crontab").read_text().splitlines()[-1]
    return ["/bin/sh", "-c", line.split(None, 5)[5]], {"HOME": str(home), "PATH": "/usr/bin:/bin"}


def systemd_command(home):
    """As systemd runs it, whose search for the program takes no notice of PATH."""
    lines = (ROOT / "configs/nightly/lcsk-nightly.service").read_text().replace("%h", str(home)).splitlines()
    unit = dict(line.split("=", 1) for line in lines if "=" in line and not line.startswith("#"))
    program, *arguments = shlex.split(unit["ExecStart"])
    environment = dict(word.split("=", 1) for word in shlex.split(unit["Environment"]))
    return [shutil.which(program, path="/usr/local/bin:/usr/bin:/bin"), *arguments], environment


@pytest.mark.parametrize("scheduler", [cron_command, systemd_command])
def test_the_nightly_run_finds_lcsk_under_the_home_folder(tmp_path, scheduler):
    (tmp_path / ".local/bin").mkdir(parents=True)
    (tmp_path / ".local/bin/lcsk").symlink_to(PROGRAM)
    collection = shutil.copytree(ROOT / "configs/nightly", tmp_path / "collection")
    write_job(collection)
    (collection / "g").rename(collection / "genomes")
    command, environment = scheduler(tmp_path)
    subprocess.run(command, env=environment, check=True, timeout=120)
    assert status(collection, "nightly.h5")["pairs_done"] == 28


@needs_mpi
@pytest.mark.parametrize("folder_exists", [False, True])
def test_cmake_finds_mpi_headers_that_were_installed_after_its_programs(tmp_path, folder_exists):
    """The wrapper names headers and a library that are missing at first, as Debian's does without libopenmpi-dev."""
    if "Open MPI" not in subprocess.check_output(["mpirun", "--version"], text=True):
        pytest.skip("only Open MPI's wrapper does so")
    folders = {kind: subprocess.check_output(["mpicxx", f"--showme:{kind}dirs"], text=True).split()[0]
               for kind in ("inc", "lib")}
    wrapper = tmp_path / "mpicxx"
    wrapper.write_text(f'#!/bin/sh\ncase $1 in -showme:compile) echo -I{tmp_path}/inc;;\n'
                       f'-showme:link) echo -L{tmp_path}/lib -lmpi_to_come;; *) exit 1;; esac\n')
    wrapper.chmod(0o755)
    (tmp_path / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.22)
        project(probe CXX)
        set(LCSK_UNITY ON)
        include("{ROOT}/cmake/unity.cmake")
        add_subdirectory("{ROOT}/cluster" cluster)""")

    def configure():
        command = ["cmake", "-S", ".", "-B", "build", "--log-level=WARNING", f"-DMPI_CXX_COMPILER={wrapper}"]
        said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
        return " ".join(said.split()), (tmp_path / "build/cluster/CMakeFiles/lcsk-mpi.dir").exists()

    if folder_exists:
        (tmp_path / "inc").mkdir()
    said, has_target = configure()
    assert "headers or library" in said and not has_target
    shutil.copytree(folders["inc"], tmp_path / "inc", dirs_exist_ok=True)
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/libmpi_to_come.so").symlink_to(f"{folders['lib']}/libmpi.so")
    assert configure() == ("", True)
