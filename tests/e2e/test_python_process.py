"""The Python package as a guest in a process: Ctrl-C, threads, forks, memory and other packages."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pandas
import pytest
from jobkit import status, wait_for_pairs, write_job
from pythonkit import run_python, start_python
from samples import family, write_family

import lcsk

PAIRS = 60 * 59 // 2


@pytest.fixture(autouse=True)
def genomes(tmp_path, monkeypatch):
    write_family(tmp_path / "family")
    monkeypatch.chdir(tmp_path)


def test_ctrl_c_keeps_finished_pairs_and_the_same_process_continues(tmp_path):
    write_job(tmp_path, count=60, length=3000)
    with start_python("""if True:
        import lcsk, pandas, warnings
        try:
            lcsk.run("job.toml", algorithm="dp", threads=1)
        except KeyboardInterrupt:
            with warnings.catch_warnings(record=True) as caught:
                print(len(lcsk.read("out.h5")), "partial" in str(caught[0].message))
        print((lcsk.run("job.toml", columns=["algorithm"]).algorithm == "dp").sum())
    """) as process:
        wait_for_pairs(tmp_path)
        process.send_signal(signal.SIGINT)
        stdout, stderr = process.communicate()
    assert process.returncode == 0, stderr
    kept, is_partial, reused = stdout.split()
    assert 0 < int(kept) == int(reused) < PAIRS and is_partial == "True"
    assert status(tmp_path)["pairs_done"] == PAIRS


def test_ctrl_c_ends_one_long_comparison():
    """The comparison would take hours, and no thread of it may be left at work."""
    assert run_python("""if True:
        import lcsk, signal, time
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        try:
            lcsk.compare("ACGT" * 500_000, "AGCT" * 500_000, k=1, algorithm="dp")
        except KeyboardInterrupt:
            while True:
                before = time.process_time()
                time.sleep(0.3)
                if time.process_time() - before < 0.01:
                    break
            print("idle")
    """) == "idle\n"


def test_a_time_limit_and_a_failing_callback_stop_the_work(tmp_path):
    write_job(tmp_path, count=60, length=3000)
    with pytest.raises(TimeoutError, match="time_limit"):
        lcsk.run("job.toml", algorithm="dp", time_limit=0.2, output="first.h5")
    with pytest.raises(ZeroDivisionError):
        lcsk.run("job.toml", algorithm="dp", progress=lambda done, total: done and 1 / 0)
    assert 0 < status(tmp_path)["pairs_done"] < PAIRS


def test_other_threads_run_meanwhile(tmp_path):
    """The job waits for a pipe, which only another Python thread fills."""
    os.mkfifo("pipe.fa")

    def fill():
        time.sleep(0.2)
        (tmp_path / "pipe.fa").write_text((tmp_path / "family/close.fa").read_text())

    threading.Thread(target=fill, daemon=True).start()
    assert len(lcsk.ani(["pipe.fa", "family/ancestor.fa"], time_limit=120)) == 1


def test_calls_from_several_threads_agree():
    def call(number):
        return lcsk.ani(family(), output=f"{number}.h5", simd="scalar" if number == 3 else None)

    with ThreadPoolExecutor(4) as pool:
        for table in pool.map(call, range(8)):
            pandas.testing.assert_frame_equal(table, lcsk.ani("family"))


def test_a_forked_child_works():
    assert run_python("""if True:
        import lcsk, multiprocessing, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        expected = lcsk.ani("family")
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(all(table.equals(expected) for table in pool.map(lcsk.ani, ["family"] * 4)))
        print(lcsk.ani("family").equals(expected))
    """) == "True\nTrue\n"


def test_the_interpreters_signals_and_allocator_stay_as_they_are():
    """mallopt would fix glibc's threshold for mapping a block, which otherwise rises once such a block is freed."""
    assert run_python("""if True:
        import ctypes, signal, threading

        def signals():
            lines = open(f"/proc/self/task/{threading.get_native_id()}/status").read().splitlines()
            masks = [int(line.split()[1], 16) for line in lines if line[:6] in ("SigBlk", "SigIgn", "SigCgt")]
            return [mask & (1 << 31) - 1 for mask in masks]

        before = signals()
        import lcsk
        lcsk.ani("family", output="r.h5", memory="200M", time_limit="1h")

        class Statistics(ctypes.Structure):
            _fields_ = [(name, ctypes.c_int) for name in "arena ordblks smblks hblks hblkhd a b c d e".split()]

        libc = ctypes.CDLL(None)
        libc.mallinfo.restype = Statistics
        bytearray(30 << 20)
        mapped = libc.mallinfo().hblks
        block = bytearray(25 << 20)
        print(signals() == before, libc.mallinfo().hblks == mapped)
    """) == "True True\n"


def test_memory_does_not_count_what_the_caller_holds():
    ballast = b"x" * (300 << 20)
    assert len(lcsk.ani("family", memory="100M")) == 6 and ballast
    with pytest.raises(lcsk.InputError, match="memory"):
        lcsk.ani("family", memory="2M")


@pytest.mark.parametrize("imports", ["h5py, lcsk", "lcsk, h5py"])
def test_h5py_works_beside_it(imports):
    assert run_python(f"""if True:
        import {imports}
        own = h5py.File("own.h5", "w")
        lcsk.ani("family", output="r.h5", screen=False)
        with h5py.File("r.h5") as file:
            print(len(file["pairs/ani"]), len(lcsk.read("r.h5")))
        own["x"] = [1, 2]
        print(len(own["x"]), "absent" in own)
    """) == "10 10\n2 False\n"
