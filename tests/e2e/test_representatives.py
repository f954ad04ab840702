"""`--representatives` writes one file or a folder, and removes nothing but what it wrote."""

import os
import shutil
import subprocess

import pytest
from conftest import PROGRAM, rows
from samples import mutated, random_dna, write_family, write_fasta, write_records

RECORD = ".lcsk-representatives"


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != RECORD}


@pytest.mark.parametrize("copy", [[], ["--copy"]], ids=["links", "copies"])
def test_the_folder_follows_the_clustering(lcsk, tmp_path, copy):
    write_family(tmp_path / "g")
    kept = tmp_path / "out" / "kept"
    for min_ani, count in ((99, 4), (95, 2)):
        table = rows(lcsk("cluster", "g", "--min-ani", min_ani, "--representatives", kept, *copy).stdout)
        names = {row["representative"] + ".fa" for row in table}
        assert len(names) == count and files_in(kept) == {name: (tmp_path / "g" / name).read_bytes() for name in names}
        assert all((kept / name).is_symlink() != bool(copy) for name in names)
    lcsk("cluster", "g", "--representatives", kept, *([] if copy else ["--copy"]))
    assert copy or not any(path.is_symlink() for path in kept.iterdir())

    write_fasta(kept / "mine.fa", "ACGT")
    assert "mine.fa" in lcsk("cluster", "g", "--representatives", kept).stderr
    write_fasta(kept / "draft.fa", "ACGT")
    assert "--overwrite" in lcsk("cluster", "g", "--representatives", kept, code=2).stderr
    assert "genomes themselves" in lcsk("cluster", "g", "--representatives", "g", "--overwrite", code=2).stderr
    lcsk("cluster", "g", "--representatives", kept, "--overwrite")
    assert (kept / "draft.fa").read_text() == (kept / "mine.fa").read_text()


@pytest.mark.parametrize("source", [["c.fa", "--unit", "record"], ["r.h5"]], ids=["genomes", "results"])
def test_records_are_written_as_fasta(lcsk, tmp_path, source):
    first, second = random_dna(1, 4000) + "NN", random_dna(2, 3000)
    write_records(tmp_path / "c.fa", {"one of two": first, "near": mutated(first[:3900], 3, 0.02), "../up": second})
    lcsk("ani", "c.fa", "--unit", "record", "-o", "r.h5")
    lcsk("cluster", *source, "--min-ani", 99, "--representatives", "kept")
    assert len(files_in(tmp_path / "kept")) == 3
    lcsk("cluster", *source, "--representatives", "kept")
    files = files_in(tmp_path / "kept")
    assert {name: (text.decode().splitlines()[0], "".join(text.decode().splitlines()[1:])) for name, text in
            files.items()} == {"one.fna": (">one of two", first), "_.._up.fna": (">../up", second)}
    lcsk("cluster", *source, "--representatives", "new/kept.fa")
    assert (tmp_path / "new" / "kept.fa").read_bytes() == files["one.fna"] + files["_.._up.fna"]
    assert "plain FASTA" in lcsk("cluster", *source, "--representatives", "kept.fa.gz", code=2).stderr


def test_one_file_keeps_the_contigs_of_drafts_apart(lcsk, tmp_path):
    write_family(tmp_path / "g")
    lcsk("cluster", "g/draft.fa", "g/stranger.fa", "--representatives", "kept.fasta")
    assert [line for line in (tmp_path / "kept.fasta").read_text().splitlines() if ">" in line] == [
        ">draft_contig_1", ">draft_contig_2", ">draft_contig_3", ">stranger_contig_1"]


def test_files_and_links_that_lcsk_did_not_write_stay(lcsk, tmp_path):
    write_family(tmp_path / "g")
    shutil.copytree(tmp_path / "g", tmp_path / "backup")
    shutil.copytree(tmp_path / "g", tmp_path / "links", copy_function=os.symlink)
    for folder in ("backup", "links"):
        for min_ani in (99.9, 95):
            lcsk("cluster", "g", "--min-ani", min_ani, "--representatives", folder)
        assert files_in(tmp_path / folder) == files_in(tmp_path / "g")


def test_a_file_that_was_edited_is_no_longer_removed(lcsk, tmp_path):
    write_family(tmp_path / "g")
    lcsk("cluster", "g", "--min-ani", 99.9, "--representatives", "kept", "--copy")
    edited = (tmp_path / "g" / "draft.fa").read_bytes().lower()
    (tmp_path / "kept" / "draft.fa").write_bytes(edited)
    (tmp_path / "g" / "draft.fa").unlink()
    (tmp_path / "g" / "stranger.fa").unlink()
    lcsk("cluster", "g", "--representatives", "kept", "--copy")
    left = files_in(tmp_path / "kept")
    assert left["draft.fa"] == edited and len(left) == 2


def test_no_input_is_removed_or_replaced(lcsk, tmp_path):
    write_family(tmp_path / "g")
    lcsk("cluster", "g", "--min-ani", 99.9, "--representatives", "kept", "--copy", "-o", "r.h5")
    lcsk("index", "kept", "-o", "x.lcsk")
    shutil.copytree(tmp_path / "kept", tmp_path / "links", copy_function=os.symlink)
    os.link(tmp_path / "g" / "close.fa", tmp_path / "hard.fa")
    before = files_in(tmp_path / "kept"), files_in(tmp_path / "g")
    for source, target in (("x.lcsk", "kept"), ("links", "kept"), ("x.lcsk", "kept/close.fa"), ("g", "hard.fa"),
                           ("r.h5", "g/close.fa")):
        said = lcsk("cluster", source, "--min-ani", 99.9, "--representatives", target, "--overwrite", code=2).stderr
        assert "would replace" in said
    for target in ("g/close.fa", "./r.h5.tsv"):
        if not (tmp_path / target).exists():
            os.symlink("r.h5", tmp_path / target)
        assert "would replace" in lcsk("cluster", "r.h5", "--format", "tsv", "-o", target, code=2).stderr
    assert before == (files_in(tmp_path / "kept"), files_in(tmp_path / "g"))


@pytest.mark.parametrize("target", ["kept", "kept.fa"])
def test_a_genome_that_changed_since_is_refused(lcsk, tmp_path, target):
    write_family(tmp_path / "g")
    lcsk("cluster", "g", "-o", "r.h5")
    write_fasta(tmp_path / "g" / "stranger.fa", random_dna(9, 9000))
    said = lcsk("cluster", "r.h5", "--representatives", target, "-o", "t.tsv", code=2).stderr
    assert "stranger.fa has changed" in said and not (tmp_path / target).exists() and not (tmp_path / "t.tsv").exists()


def test_a_genome_that_changes_during_the_job_is_refused(tmp_path):
    write_family(tmp_path / "g")
    # The table goes to a pipe, which holds the job up between clustering and linking.
    for name in ("first.tsv", "second.tsv"):
        os.mkfifo(tmp_path / name)
    command = [PROGRAM, "cluster", "g", "--representatives", "kept", "-o", "first.tsv", "-o", "second.tsv"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        (tmp_path / "first.tsv").read_text()
        write_fasta(tmp_path / "g" / "stranger.fa", random_dna(9, 9000))
        (tmp_path / "second.tsv").read_text()
        assert "stranger.fa has changed" in process.communicate()[1]
    assert process.returncode == 2 and not (tmp_path / "kept").exists()


def test_the_run_after_a_kill_clears_up(lcsk, tmp_path):
    root = random_dna(1, 600)
    write_records(tmp_path / "v.fa", {f"v{n}": random_dna(n, 600) for n in range(2, 400)} | {"v0": root})
    write_records(tmp_path / "few.fa", {"v0": root, "v1": mutated(root, 1, 0.01)[5:]})
    kept = tmp_path / "kept"
    command = [PROGRAM, "cluster", "v.fa", "--preset", "votu", "--representatives", kept]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (kept.exists() and len(os.listdir(kept)) > 5):
            pass
        process.kill()
    (kept / f".lcsk-{os.uname().nodename}-{process.pid}-999.tmp").write_text(">half")
    lcsk("cluster", "few.fa", "--preset", "votu", "--representatives", kept)
    assert sorted(os.listdir(kept)) == [RECORD, "v0.fna"]
