"""Small distances keep their digits, and PHYLIP's own programs get names that they take."""

import re
import subprocess

import pytest
from conftest import rows
from samples import mutated, random_dna, run_in, write_fasta
from test_report import browse

LENGTH = 400_000


@pytest.fixture(scope="module")
def outbreak(tmp_path_factory):
    """The results of genomes s0, s1 and s2 with as many SNPs."""
    folder = tmp_path_factory.mktemp("outbreak")
    bases = list(random_dna(1, LENGTH))
    for snps in range(3):
        write_fasta(folder / "g" / f"s{snps}.fa", "".join(bases))
        place = 100_000 * (snps + 1)
        bases[place] = "C" if bases[place] == "A" else "A"
    run_in(folder, "run", "--sequences", "g", "--measure", "ani", "-o", "r.h5")
    return folder / "r.h5"


def test_every_export_of_a_distance_keeps_three_digits(lcsk, outbreak):
    def line(number, *options):
        return lcsk("export", outbreak, *options).stdout.splitlines()[number].split()

    for options in (["phylip"], ["strict-phylip"], ["matrix", "--value", "distance"]):
        assert line(1, "--format", *options) == ["s0", "0.000000", "0.00000250", "0.00000500"]
    assert line(3, "--format", "triangle", "--value", "distance") == ["s2", "0.00000500", "0.00000250"]
    assert line(2, "--format", "csv", "--columns", "ani,distance") == ["99.9995,0.00000500"]


def test_a_tree_is_of_the_value_that_is_asked_for(lcsk, tmp_path):
    genome = random_dna(1, 20_000)
    write_fasta(tmp_path / "g.fa", genome, genome[:10_000] + random_dna(2, 10_000))
    lcsk("run", "--sequences", "g.fa", "--unit", "record", "--measure", "ani", "-o", "r.h5")
    [pair] = rows(lcsk("export", "r.h5", "--columns", "total_ani,similarity").stdout)
    for value, distance in (("total_ani", 1 - float(pair["total_ani"]) / 100),
                            ("similarity", 1 - float(pair["similarity"]))):
        phylip, tree = (lcsk("export", "r.h5", "--format", form, "--value", value).stdout
                        for form in ("phylip", "newick"))
        assert float(phylip.splitlines()[1].split()[2]) == pytest.approx(distance, abs=2e-6)
        assert sum(map(float, re.findall(r":([\d.]+)", tree))) == pytest.approx(distance, abs=2e-6)
    assert "a fraction" in lcsk("export", "r.h5", "--format", "newick", "--value", "length_a", code=2).stderr


def test_a_distance_of_more_than_nine_decimals(lcsk, tmp_path):
    text = random_dna(2, 6_000_000)
    write_fasta(tmp_path / "a.fa", text, text[::-1])
    write_fasta(tmp_path / "b.fa", text[:1000] + ("C" if text[1000] == "A" else "A") + text[1001:], text[::-1])
    [row] = rows(lcsk("pair", "a.fa", "b.fa", "--measure", "ani", "--columns", "distance").stdout)
    assert row["distance"] == "0.0000000833"


def test_the_report_tells_one_snp_from_two_and_from_none(lcsk, tmp_path, outbreak):
    lcsk("report", outbreak, "-o", "r.html")
    seen = browse(tmp_path / "r.html", (3, 3), "s0")
    hovers = {tuple(cell["hover"][:2]): cell["hover"][2].split()[-1] for cell in seen["cells"]}
    assert [hovers["s0", other] for other in ("s0", "s1", "s2")] == ["100.0000", "99.99975", "99.9995"]
    assert seen["labels"].count("99.9995") >= 2 and "99.9" not in seen["labels"]
    assert seen["found"][4:] == ["s1", "99.99975", "100.0% / 100.0%", "s2 99.9995, 100% / 100%"]


def test_neighbor_builds_a_tree_from_strict_phylip(lcsk, tmp_path):
    names = ["GCF_000005845.2", "GCF_000005846.1", "GCF_0000_1", "isolate (7)", "é" * 6, "üb"]
    for seed, name in enumerate(names):
        write_fasta(tmp_path / f"{name}.fa", mutated(random_dna(1, 2000), seed + 2, 0.01))
    lcsk("run", "--sequences", *(f"{name}.fa" for name in names), "-o", "r.h5")

    def neighbor(form):
        said = lcsk("export", "r.h5", "--format", form, "-o", "infile").stderr
        for name in ("outfile", "outtree"):
            (tmp_path / name).unlink(missing_ok=True)
        process = subprocess.run(["phylip", "neighbor"], cwd=tmp_path, input=b"Y\n", capture_output=True, timeout=60)
        return said, process.returncode == 0

    said, worked = neighbor("phylip")
    assert not worked and "--format strict-phylip" in said
    said, worked = neighbor("strict-phylip")
    whole_names = dict(line.split("\t") for line in said.splitlines()[1:])
    leaves = re.findall(r"([^(),:\s]+):", (tmp_path / "outtree").read_text())
    assert worked and sorted(whole_names.get(leaf, leaf) for leaf in leaves) == sorted(names)
