"""Results that are open elsewhere, locked or closed to us are not damaged, and nothing advises replacing them."""

import fcntl
import os
import shutil
import subprocess
import time

import h5py
import pytest
from conftest import PROGRAM
from jobkit import computed, start, write_job

SHARD = "out.shard-1-of-1.h5"
COMMANDS = [["run", "job.toml"], ["run", "job.toml", "--overwrite"], ["plan", "job.toml"], ["status", "out.h5"],
            ["export", "out.h5"], ["report", "out.h5", "-o", "r.html"], ["verify", "out.h5"],
            ["merge", "-o", "out.h5", SHARD, "--overwrite"], ["merge", "-o", "other.h5", "out.h5"]]


@pytest.fixture
def results(lcsk, tmp_path):
    write_job(tmp_path, count=3)
    lcsk("run", "job.toml", "--shard", "1/1")
    lcsk("run", "job.toml")
    return tmp_path / "out.h5"


def run_unprivileged(folder, *arguments):
    """File modes bind root too, once it has given up the capabilities that override them."""
    prefix = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    return subprocess.run([*prefix, PROGRAM, *arguments], cwd=folder, capture_output=True, text=True, timeout=120)


def assert_says(process, cause):
    assert cause in process.stderr and "damaged" not in process.stderr and "overwrite" not in process.stderr


@pytest.mark.parametrize("locking", ["FALSE", "TRUE"])
def test_results_open_for_writing(lcsk, results, locking):
    before = lcsk("export", results).stdout
    with h5py.File(results, "r+") as file:
        file["notes"] = list(range(10000))
        for command in COMMANDS:
            assert_says(lcsk(*command, code=1, env={**os.environ, "HDF5_USE_FILE_LOCKING": locking}), "in use")
    assert lcsk("export", results).stdout == before and computed(lcsk("run", "job.toml")) == 0


def test_results_open_for_reading_are_no_obstacle(lcsk, results):
    write_job(results.parent, count=4)
    with h5py.File(results):
        assert computed(lcsk("run", "job.toml")) == 3


def test_the_mark_of_a_writer_that_died_can_be_cleared_as_advised(lcsk, results):
    with h5py.File(results, "r+"):
        marked = shutil.copy(results, results.with_name("marked.h5"))
    os.replace(marked, results)
    assert_says(lcsk("run", "job.toml", code=1), "`h5clear -s out.h5`")
    subprocess.run(["h5clear", "-s", results], check=True)
    assert computed(lcsk("run", "job.toml")) == 0


def test_a_shard_says_why_it_cannot_reuse_the_merged_results(lcsk, results):
    with h5py.File(results, "r+"):
        assert_says(lcsk("run", "job.toml", "--shard", "1/2"), "out.h5 is in use")


@pytest.mark.parametrize("name", ["out.h5", "out.h5.journal"])
def test_results_that_we_may_not_read(results, name):
    closed = results.with_name(name)
    closed.touch()
    closed.chmod(0)
    before = results.stat().st_ino
    for command in COMMANDS:
        if command[0] != "verify" or closed == results:
            process = run_unprivileged(results.parent, *command)
            assert_says(process, f"{name}: Permission denied")
            assert process.returncode != 0 and results.stat().st_ino == before


def test_a_lock_that_we_may_not_write_counts_only_while_it_is_held(results):
    lock = results.with_name("out.h5.lock")
    with lock.open("w") as held:
        print(os.uname().nodename, os.getpid(), "2025-01-01T00:00:00Z", file=held, flush=True)
        fcntl.lockf(held, fcntl.LOCK_EX)
        lock.chmod(0o444)
        assert_says(run_unprivileged(results.parent, "run", "job.toml"), f"another run (process {os.getpid()}")
    assert run_unprivileged(results.parent, "run", "job.toml").returncode == 0 and not lock.exists()


def test_a_system_lock_that_outlives_its_host_is_taken_over(lcsk, results):
    """The test stands in for the NFS server, which keeps the lock."""
    lock = results.with_name("out.h5.lock")
    with lock.open("w") as held:
        print("node17 4242 2025-01-01T00:00:00Z", file=held, flush=True)
        fcntl.lockf(held, fcntl.LOCK_EX)
        second = start(results.parent, "run", "job.toml")
        while second.poll() is None:
            os.utime(lock, (time.time() - 3600,) * 2)  # alive, though its clock is an hour behind
            time.sleep(0.02)
        assert second.returncode == 1 and "process 4242 on node17" in second.communicate()[1]
        lcsk("run", "job.toml")
        assert not lock.exists()
