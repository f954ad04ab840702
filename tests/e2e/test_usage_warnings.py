"""Arguments that are valid but seldom meant get a warning, and the command does as it was told."""

import h5py
import pytest
from jobkit import write_job


@pytest.mark.parametrize("command", ["run", "plan"])
@pytest.mark.parametrize("given, meant", [("0.95", "95"), ("0.999", "99.9"), ("1", "100"), ("95", None), ("0", None)])
def test_a_fraction_for_a_percentage(lcsk, tmp_path, command, given, meant):
    write_job(tmp_path, count=2, settings=f'measure = "ani"\nmin_ani = {given}')
    said = lcsk(command, "job.toml", "--quiet").stderr
    assert ("percentage" in said and said.endswith(f"--min-ani {meant}\n")) if meant else said == ""
    if command == "run":
        with h5py.File(tmp_path / "out.h5") as file:
            assert file.attrs["min_ani"] == float(given)


@pytest.mark.parametrize("name, advice", [
    ("r.tsv", "--format tsv"), ("r.CSV", "--format csv"), ("r.txt", "lcsk export"), ("r.html", "lcsk report"),
    ("r.phy", "--format phylip"), ("r.h5.gz", "compress"), ("r.hdf5", None), ("results", None), ("run.2", None),
])
def test_results_under_the_ending_of_another_format(lcsk, tmp_path, name, advice):
    write_job(tmp_path, count=2)
    lcsk("run", "job.toml", "--shard", "1/1")
    for command in (["plan", "job.toml"], ["run", "job.toml"], ["merge", "out.shard-1-of-1.h5"]):
        said = lcsk(*command, "-o", name, "--quiet").stderr
        assert ("HDF5" in said and advice in said) if advice else said == ""
    assert h5py.is_hdf5(tmp_path / name)


@pytest.mark.parametrize("name, form, advice", [
    ("x.csv", "tsv", "--format csv"), ("x.csv", "matrix", "--format csv"), ("x.tsv", "csv", "--format tsv"),
    ("x.phy", "tsv", "--format phylip"), ("x.paf", "tsv", "--format paf"), ("x.xlsx", "csv", "spreadsheets"),
    ("x.tsv.gz", "tsv", "compress"), ("x.html", "tsv", "lcsk report"), ("x.h5", "tsv", "lcsk run"),
    ("x.csv", "csv", None), ("x.tsv", "matrix", None), ("x.txt", "phylip", None), ("x.out", "csv", None),
])
def test_an_export_under_the_ending_of_another_format(lcsk, tmp_path, name, form, advice):
    write_job(tmp_path, count=2)
    lcsk("run", "job.toml")
    for command in (["export", "out.h5"], ["pair", "g/s00.fa", "g/s01.fa"]):
        said = lcsk(*command, "--format", form, "-o", name).stderr
        assert advice in said if advice else said == ""
        assert (tmp_path / name).read_text() == lcsk(*command, "--format", form).stdout


def test_a_page_under_the_ending_of_another_format(lcsk, tmp_path):
    write_job(tmp_path, count=2)
    lcsk("run", "job.toml")
    assert lcsk("report", "out.h5", "-o", "r.html").stderr == ""
    assert "r.pdf gets an HTML page" in lcsk("report", "out.h5", "-o", "r.pdf").stderr
    assert (tmp_path / "r.pdf").read_text() == (tmp_path / "r.html").read_text()
