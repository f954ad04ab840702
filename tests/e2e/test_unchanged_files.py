"""A later run does not read a file that has not changed, and misses no change."""

import ctypes
import mmap
import os
import struct
import time

import pytest
from jobkit import computed, fresh_export, relatives, start, wait_for, write_genome
from test_cluster import finish, needs_mpi, start_ranks

JOB = ["--sequences", "g", "--measure", "ani", "--no-scores", "--screen"]
RUN = ["run", *JOB, "-o", "out.h5"]
ALL = {f"s{number}.fa" for number in range(6)}


def let_files_age():
    time.sleep(0.07)


@pytest.fixture
def opened(tmp_path):
    """Makes three pairs of relatives in g. Its function names the files opened there since the last call."""
    for number, text in enumerate(relatives(6, 9000, families=3)):
        # Comments make the job large enough for its scans to be kept.
        write_genome(tmp_path / "g" / f"s{number}.fa", text + "\n;" + "-" * 200_001)
    let_files_age()
    libc = ctypes.CDLL(None)
    watch = libc.inotify_init1(os.O_NONBLOCK)
    assert libc.inotify_add_watch(watch, bytes(tmp_path / "g"), 0x20) > 0  # IN_OPEN

    def names():
        found = set()
        try:
            events = os.read(watch, 1 << 20)
        except BlockingIOError:
            return found
        while events:
            end = 16 + struct.unpack_from("iIII", events)[3]
            found.add(events[16:end].rstrip(b"\0").decode())
            events = events[end:]
        return found - {""}

    yield names
    os.close(watch)


def edit_in_place(path):
    """Changes some bases, and leaves the size, the inode and the time of modification as they were."""
    before = path.stat()
    with open(path, "r+b") as file:
        file.seek(100)
        file.write(b"GATTACA" * 20)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_only_new_and_changed_files_and_their_relatives_are_read(lcsk, tmp_path, opened):
    lcsk(*RUN)
    assert opened() == ALL
    assert "nothing to do" in lcsk(*RUN).stderr and not opened()
    lcsk("plan", *JOB, "-o", "out.h5")
    assert not opened()

    write_genome(tmp_path / "g" / "new.fa", (tmp_path / "g" / "s0.fa").read_text().split()[1][500:])
    edit_in_place(tmp_path / "g" / "s1.fa")
    let_files_age()
    opened()
    assert computed(lcsk(*RUN)) == 3
    assert opened() == {"new.fa", "s0.fa", "s3.fa", "s1.fa", "s4.fa"}
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, *JOB)


def test_a_file_written_as_it_is_read_is_not_trusted(lcsk, tmp_path, opened):
    soon = time.time() + 600
    os.utime(tmp_path / "g" / "s2.fa", (soon, soon))
    lcsk(*RUN)
    opened()
    lcsk(*RUN)
    assert opened() == {"s2.fa"}


def test_reread_finds_a_change_that_left_no_trace(lcsk, tmp_path, opened):
    with open(tmp_path / "g" / "s1.fa", "r+b") as file, mmap.mmap(file.fileno(), 0) as text:
        text[100:101] = b"A"  # Only the first write to a mapped page sets the file's times.
        let_files_age()
        lcsk(*RUN)
        text[100:240] = b"GATTACA" * 20
        opened()
        assert computed(lcsk(*RUN, "--reread")) == 1 and opened() == ALL
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, *JOB)


def test_other_settings_a_deleted_output_and_a_damaged_cache_cost_only_a_reading(lcsk, tmp_path, opened):
    cache = tmp_path / ".out.h5.inputs"
    lcsk(*RUN, "--references", "missing.fa", code=2)
    assert not cache.exists()
    lcsk(*RUN, "--min-ani", 99.9)
    lcsk(*RUN)
    expected = fresh_export(lcsk, *JOB)
    assert lcsk("export", "out.h5").stdout == expected

    sound = cache.read_bytes()
    for damaged in (sound[:-9], sound[:70] + b"?" + sound[71:], sound[:-50] + bytes(50), b"nonsense"):
        cache.write_bytes(damaged)
        assert "nothing to do" in lcsk(*RUN).stderr
        opened()
        lcsk(*RUN)
        assert not opened()

    lcsk(*RUN, "--unit", "record", "-k", 12, "--overwrite")
    assert lcsk("export", "out.h5").stdout == fresh_export(lcsk, *JOB, "--unit", "record", "-k", 12)
    lcsk(*RUN, "--min-ani", 99.9, "--overwrite")
    (tmp_path / "out.h5").unlink()
    opened()
    lcsk(*RUN, "--min-ani", 99.9)
    assert opened() == ALL


def test_a_run_that_is_killed_while_reading_keeps_what_it_read(lcsk, tmp_path, opened):
    os.mkfifo(tmp_path / "silent.fa")
    process = start(tmp_path, *RUN, "--references", "silent.fa", "-t", 1)
    cache = tmp_path / ".out.h5.inputs"
    try:
        wait_for(lambda: cache.exists() and b"s5.fa" in cache.read_bytes(), "the last scan")
    finally:
        process.kill()
        process.communicate()
    write_genome(tmp_path / "unrelated.fa", relatives(1, 9000, seed=2)[0])
    opened()
    lcsk(*RUN, "--references", "unrelated.fa")
    assert opened() <= {"s5.fa"}


def test_shards_share_their_scans(lcsk, tmp_path, opened):
    (tmp_path / "job.toml").write_text('output = "out.h5"\n')
    lcsk("run", "job.toml", *JOB, "--shard", "1/6")
    opened()
    lcsk("run", "job.toml", *JOB, "--shard", "2/6")
    assert opened() < ALL and [path.name for path in tmp_path.glob(".*")] == [".out.h5.inputs"]


@needs_mpi
def test_ranks_read_no_unchanged_file(tmp_path, opened):
    finish(start_ranks(tmp_path, 2, *RUN[1:]))
    assert opened() == ALL
    assert "nothing to do" in finish(start_ranks(tmp_path, 2, *RUN[1:])).stderr and not opened()


def test_indexing_again_reads_only_what_changed(lcsk, tmp_path, opened):
    lcsk("index", "g", "-o", "x.lcsk")
    edit_in_place(tmp_path / "g" / "s1.fa")
    opened()
    assert "1 replaced, 5 already there" in lcsk("index", "g", "--overwrite", "-o", "x.lcsk").stderr
    assert opened() == {"s1.fa"}
    lcsk("index", "g", "--reread", "-o", "x.lcsk")
    assert opened() == ALL
