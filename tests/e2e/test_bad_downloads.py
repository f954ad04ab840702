"""With keep_going, a stored genome that has become unreadable costs neither the night's work nor its own."""

import gzip

import pytest
from conftest import rows
from jobkit import computed, relatives

GENOMES = relatives(5, 6000, seed=3, families=1)
DAMAGE = {
    "truncated": lambda data: data[:len(data) // 2], "empty": lambda data: b"",
    "garbled": lambda data: data[:200] + bytes(50) + data[250:], "error page": lambda data: b"<html>404</html>",
}
RUN = ("run", "--sequences", "g", "--chains")


@pytest.fixture
def write(tmp_path):
    (tmp_path / "g").mkdir()

    def genome(number, damage=lambda data: data, like=None):
        bases = GENOMES[number if like is None else like]
        text = f">a{number} first\n{bases[:2000]}\n>b{number}\n{bases[2000:]}\n"
        (tmp_path / "g" / f"g{number}.fna.gz").write_bytes(damage(gzip.compress(text.encode())))

    for number in range(3):
        genome(number)
    return genome


def statuses(lcsk):
    return {(row["a"], row["b"]): row["status"] for row in rows(lcsk("export", "x.h5").stdout)}


@pytest.mark.parametrize("damage", DAMAGE)
def test_old_pairs_stay_and_new_ones_are_computed(lcsk, write, damage):
    job = (*RUN, "--keep-going", "-o", "x.h5")
    lcsk(*job)
    write(1, DAMAGE[damage])
    assert "its finished pairs are kept" in lcsk(*job, code=3).stderr
    write(3)
    assert computed(lcsk(*job, code=3)) == 2
    assert {pair for pair, status in statuses(lcsk).items() if status != "ok"} == {("g1", "g3")}
    assert len(statuses(lcsk)) == 6 and "ok" in lcsk("verify", "x.h5").stdout
    assert computed(lcsk(*job, code=3)) == 0
    write(1)
    assert computed(lcsk(*job)) == 1
    lcsk(*RUN, "-o", "fresh.h5")
    assert lcsk("export", "x.h5").stdout == lcsk("export", "fresh.h5").stdout


def test_without_keep_going_the_advice_is_to_fetch_the_file(lcsk, write):
    lcsk(*RUN, "-o", "x.h5")
    write(1, DAMAGE["truncated"])
    said = lcsk(*RUN, "-o", "x.h5", code=2).stderr
    assert "g1.fna.gz: truncated" in said and "prune" not in said


@pytest.mark.parametrize("command", [
    "ani g", "ani g --min-ani 80 -o x.html", "ani g --unit record", "search g -r g --best 2", "cluster g --min-ani 85",
    "cluster g --min-ani 85 --method average", "cluster g --min-ani 85 --method single",
])
@pytest.mark.parametrize("bad", [0, 1])
def test_the_tasks_go_on(lcsk, write, tmp_path, command, bad):
    job = (*command.split(), "--keep-going", "-o", "x.h5", "-o", "x.tsv")
    lcsk(*job)
    before = {pair for pair, status in statuses(lcsk).items() if status == "ok"}
    write(bad, DAMAGE["truncated"])
    write(3)
    lcsk(*job, code=3)
    during = {pair for pair, status in statuses(lcsk).items() if status == "ok"}
    assert before < during and any("3" in a + b for a, b in during)
    write(bad)
    lcsk(*job)
    assert during <= {pair for pair, status in statuses(lcsk).items() if status == "ok"}
    lcsk(*command.split(), "-o", "fresh.tsv")
    assert (tmp_path / "x.tsv").read_text() == (tmp_path / "fresh.tsv").read_text()


def test_a_copy_serves_for_the_unreadable_file(lcsk, write):
    job = (*RUN, "--keep-going", "-o", "x.h5")
    write(4, like=1)
    lcsk(*job)
    write(1, DAMAGE["empty"])
    write(3)
    lcsk(*job, code=3)
    assert set(statuses(lcsk).values()) == {"ok"}


def test_a_file_of_a_pair_table_may_go_missing(lcsk, write, tmp_path):
    (tmp_path / "pairs.tsv").write_text("g/g0.fna.gz\tg/g1.fna.gz\ng/g0.fna.gz\tg/g2.fna.gz\n")
    job = ("run", "--pairs", "pairs.tsv", "--keep-going", "-o", "x.h5")
    lcsk(*job)
    (tmp_path / "g" / "g1.fna.gz").unlink()
    lcsk(*job, code=3)
    assert statuses(lcsk) == {("g0", "g1"): "ok", ("g0", "g2"): "ok"}


def test_shards_go_on_and_merge(lcsk, write):
    def night(code):
        for shard in (1, 2):
            lcsk(*RUN, "--keep-going", "--shard", f"{shard}/2", "-o", f"x.shard-{shard}-of-2.h5", code=code)
        lcsk("merge", "x.shard-1-of-2.h5", "x.shard-2-of-2.h5", "-o", "x.h5", code=code)

    night(0)
    write(1, DAMAGE["truncated"])
    write(3)
    night(3)
    assert {pair for pair, status in statuses(lcsk).items() if status != "ok"} == {("g1", "g3")}
    write(1)
    night(0)
    assert list(statuses(lcsk).values()) == 6 * ["ok"]


@pytest.mark.parametrize("method", ["greedy", "average"])
@pytest.mark.parametrize("bad", range(3))
def test_clusters_are_those_of_the_readable_genomes(lcsk, write, method, bad):
    job = ("cluster", "g", "--min-ani", 85, "--method", method, "--keep-going")
    lcsk(*job, "-o", "x.h5", "--representatives", "kept")
    write(bad, DAMAGE["truncated"])
    night = lcsk(*job, "-o", "x.h5", "-o", "-", "--representatives", "kept", code=3)
    assert night.stdout == lcsk(*job, code=3).stdout
