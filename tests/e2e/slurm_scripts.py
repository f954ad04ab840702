"""Runs the scripts of cluster/slurm on a real one-node Slurm, which lives on loopback for the length of these tests.

It takes a minute or two, so it is named to be left out of ./dev test. ./dev test-slurm runs it.
"""

import getpass
import ipaddress
import os
import re
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from conftest import BUILD, ROOT
from jobkit import LOCAL_MPI, fresh_export, status, wait_for, wait_for_pairs, write_job

CONFIGURATION = """
ClusterName=lcsk
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=all Nodes={host} Default=YES State=UP
"""

# What a user would edit in the scripts to suit this cluster.
REQUESTS = {"nodes": 1, "ntasks-per-node": 2, "cpus-per-task": 1, "mem": "900M", "time": "10:00"}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def slurm():
    """Runs a command with this Slurm as its cluster, and returns what it printed."""
    host = socket.gethostname().split(".")[0]
    # The daemons listen on the address of the host's name.
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback, f"{host} must resolve to a loopback address"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lcsk-slurm-")))
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o400)
        (folder / "slurm.conf").write_text(CONFIGURATION.format(
            host=host, user=getpass.getuser(), folder=folder, controller_port=free_port(), node_port=free_port()))
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM", "SBATCH"))}
        environment |= {**LOCAL_MPI, "SLURM_CONF": f"{folder}/slurm.conf",
                        "PATH": f"{BUILD}:{os.environ['PATH']}:/usr/sbin"}

        def run(*command, cwd=None):
            return subprocess.run(list(map(str, command)), cwd=cwd, env=environment, check=True, stdout=subprocess.PIPE,
                                  text=True).stdout.strip()

        def start_daemon(*command):
            daemon = stack.enter_context(subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL))
            stack.callback(daemon.terminate)

        start_daemon("munged", "--foreground", "--force", f"--socket={folder}/munge.socket",
                     f"--key-file={folder}/munge.key",
                     f"--pid-file={folder}/munge.pid", f"--seed-file={folder}/munge.seed")
        wait_for((folder / "munge.socket").exists, "munged")
        start_daemon("slurmctld", "-D")
        start_daemon("slurmd", "-D", "-N", host)
        wait_for(lambda: run("sinfo", "--noheader", "--format=%t") == "idle", "the node")
        yield run
        run("scancel", "--partition=all")
        wait_for(lambda: not run("squeue", "--noheader"), "the jobs to end")


def copy_scripts(folder):
    for script in (ROOT / "cluster/slurm").iterdir():
        text = script.read_text()
        for name, value in REQUESTS.items():
            text = re.sub(f"(?m)^#SBATCH --{name}=.*", f"#SBATCH --{name}={value}", text)
        Path(shutil.copy(script, folder)).write_text(text)


def job_field(slurm, job, name):
    return re.search(rf"\b{name}=(\S+)", slurm("scontrol", "show", "job", job))[1]


def final_state(slurm, job):
    wait_for(lambda: not slurm("squeue", "--noheader"), "the jobs to end", seconds=300)
    return job_field(slurm, job, "JobState")


def test_the_mpi_job_requeues_itself_on_the_warning(slurm, lcsk, tmp_path):
    copy_scripts(tmp_path)
    write_job(tmp_path, count=400, length=3000, settings='algorithm = "dp"')
    job = slurm("sbatch", "--parsable", "mpi.sbatch", "job.toml", cwd=tmp_path)
    wait_for_pairs(tmp_path)
    # The warning is due two minutes before the end, so now it comes at Slurm's next look at the clock.
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=2:00")
    write_job(tmp_path, count=400, length=3000)
    wait_for(lambda: job_field(slurm, job, "Restarts") != "0", "the requeue")
    assert final_state(slurm, job) == "COMPLETED"
    log = (tmp_path / f"slurm-{job}.out").read_text()
    assert "stopped by SIGUSR1" in log and "already done" in log and "2 ranks of 1 thread" in log
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, "job.toml")


def test_a_cancelled_mpi_job_stays_cancelled_and_keeps_its_work(slurm, tmp_path):
    copy_scripts(tmp_path)
    write_job(tmp_path, count=200, length=3000, settings='algorithm = "dp"')
    job = slurm("sbatch", "--parsable", "mpi.sbatch", "job.toml", cwd=tmp_path)
    wait_for_pairs(tmp_path)
    slurm("scancel", job)
    assert final_state(slurm, job) == "CANCELLED" and job_field(slurm, job, "Restarts") == "0"
    assert job_field(slurm, job, "ExitCode") == "75:0"
    assert status(tmp_path)["state"] == "interrupted" and status(tmp_path)["pairs_done"] > 0


def test_the_array_is_merged_after_a_shard_was_requeued(slurm, lcsk, tmp_path):
    copy_scripts(tmp_path)
    write_job(tmp_path, count=60, length=3000, settings='algorithm = "dp"')
    array, merge = slurm("./submit-array.sh", 3, "out.h5", "job.toml", cwd=tmp_path).split()
    wait_for_pairs(tmp_path, results="out.shard-1-of-3.h5")
    slurm("scancel", "--batch", "--signal=USR1", f"{array}_1")
    assert final_state(slurm, merge) == "COMPLETED" and job_field(slurm, f"{array}_1", "Restarts") == "1"
    assert "already done" in (tmp_path / f"slurm-{array}_1.out").read_text()
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, "job.toml", "--algorithm", "auto")


def test_the_task_that_has_the_id_of_the_array_requeues_itself_alone(slurm, tmp_path):
    copy_scripts(tmp_path)
    write_job(tmp_path, count=300, length=3000, settings='algorithm = "dp"')
    array = slurm("sbatch", "--parsable", "--array=1-2", "shard.sbatch", 2, "out.h5", "job.toml", cwd=tmp_path)
    for index in (1, 2):
        wait_for_pairs(tmp_path, results=f"out.shard-{index}-of-2.h5")
    assert job_field(slurm, f"{array}_2", "JobId") == array
    slurm("scancel", "--batch", "--signal=USR1", f"{array}_2")
    wait_for(lambda: job_field(slurm, f"{array}_2", "Restarts") == "1", "the requeue")
    assert job_field(slurm, f"{array}_1", "Restarts") == "0"
    slurm("scancel", array)
    final_state(slurm, f"{array}_1")
