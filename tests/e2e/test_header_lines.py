"""Results of version 2 keep the header line of each sequence's first record."""

import h5py
from jobkit import computed, relatives


def stored_headers(path):
    with h5py.File(path) as file:
        return list(file["sequences/header"].asstr())


def test_header_lines_are_kept_whole(lcsk, tmp_path):
    a, b, c, d = relatives(4, 2000, families=1)
    (tmp_path / "a.fa").write_text(f">a1 Escherichia coli K-12, complete \r\n{a}\r\n>a2 plasmid F\r\n{b}\r\n")
    (tmp_path / "b.fq").write_text(f"@b1 {'é' * 3000}\n{c}\n+\n{'I' * len(c)}\n")
    (tmp_path / "c.gb").write_text(f"LOCUS       c1    {len(d)} bp    DNA\nORIGIN\n        1 {d}\n//\n")
    job = ["run", "--sequences", "a.fa", "b.fq", "c.gb", "--measure", "ani"]
    first, long = "a1 Escherichia coli K-12, complete", "b1 " + "é" * 2046

    lcsk(*job, "-o", "files.h5")
    assert stored_headers(tmp_path / "files.h5") == [first, long, "c1"]
    lcsk(*job, "--unit", "record", "-o", "records.h5")
    assert stored_headers(tmp_path / "records.h5") == [first, "a2 plasmid F", long, "c1"]

    (tmp_path / "a.fa").write_text(f">a1 renamed\n{a}\n>a2 plasmid F\n{b}\n")
    assert computed(lcsk(*job, "-o", "files.h5")) == 0
    assert stored_headers(tmp_path / "files.h5")[0] == "a1 renamed"
