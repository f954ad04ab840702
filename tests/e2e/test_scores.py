"""Exact scores of real genomes, through `run` and `pair`.

The genomes are those of Debian's ragout-examples. Each value came from google/fast-simple-lcsk and from a second,
independent solver.
"""

import gzip

import pytest
from conftest import GENOMES, rows

# a, b, leading bases used (None for all), k; then forward and reverse for lcsk, and the same for lcsk+.
CASES = [
    ("G27", "SJM180", 20000, 1, 18728, 12827, 18728, 12827),
    ("G27", "SJM180", 20000, 2, 9194, 5539, 18682, 11875),
    ("G27", "SJM180", 20000, 3, 5911, 3020, 18519, 9954),
    ("G27", "SJM180", 20000, 4, 4384, 1753, 18390, 7743),
    ("G27", "SJM180", 20000, 5, 3413, 1029, 18258, 5692),
    ("G27", "SJM180", 20000, 6, 2745, 609, 17977, 4013),
    ("G27", "SJM180", 20000, 8, 1993, 213, 17677, 1823),
    ("COL", "N315", None, 16, 153175, 2018, 2540738, 33583),
    ("G27", "COL", None, 16, 220, 202, 3956, 3670),
    ("G27", "Puno120", None, 10, 106474, 11190, 1205786, 123164),
    ("G27", "Puno120", None, 12, 83483, 6359, 1163011, 86719),
    ("G27", "Puno120", None, 16, 57821, 3434, 1094046, 65211),
    ("G27", "Puno120", None, 20, 42336, 2449, 1026742, 59115),
    ("G27", "Puno120", None, 31, 21346, 1176, 828794, 45486),
    ("MG1655-K12", "DH1", None, 16, 2414, 241294, 40421, 3861971),
    ("O1_biovar", "O395", None, 16, 206504, 17000, 3382438, 285787),
    ("SJM180", "SJM180_contigs", None, 16, 25662, 18973, 410842, 303894),
]


def records(name, prefix):
    text = gzip.decompress((GENOMES / f"{name}.fasta.gz").read_bytes())
    sequences = [record.partition(b"\n")[2].replace(b"\n", b"") for record in text.split(b">")[1:]]
    return [sequences[0][:prefix]] if prefix else sequences


def write(path, sequences):
    path.write_bytes(b"".join(b">r%d\n%s\n" % pair for pair in enumerate(sequences)))


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, case[:4])))
def test_known_scores(lcsk, tmp_path, case):
    a, b, prefix, k, *scores = case
    second = records(b, prefix)
    write(tmp_path / "a.fa", records(a, prefix))
    write(tmp_path / "b.fa", second)
    complement = bytes.maketrans(b"ACGTacgt", b"TGCAtgca")
    write(tmp_path / "reverse.fa", [sequence[::-1].translate(complement) for sequence in reversed(second)])

    for measure, (forward, reverse) in {"lcsk": scores[:2], "lcsk+": scores[2:]}.items():
        options = ["-k", k, "--measure", measure]
        lcsk("run", "--sequences", "a.fa", "--references", "b.fa", "reverse.fa", *options, "--strand", "forward",
             "-o", f"{measure}.h5")
        assert [int(row["score"]) for row in rows(lcsk("export", f"{measure}.h5").stdout)] == [forward, reverse]

        [both] = rows(lcsk("pair", "a.fa", "b.fa", *options).stdout)
        assert (int(both["score"]), both["strand"]) == (max(forward, reverse), "+" if forward >= reverse else "-")


def test_rearranged_genomes_get_one_hint(lcsk):
    genomes = [GENOMES / f"{name}.fasta.gz"
               for name in ("SJM180", "SJM180_contigs", "USA300_FPR3757", "usa300_contigs")]
    messages = lcsk("run", "--sequences", *genomes, "-o", "x.h5").stderr
    hints = [line for line in messages.splitlines() if "rearranged" in line]
    assert len(hints) == 1 and "--measure ani" in hints[0]
    assert "rearranged" not in lcsk("pair", GENOMES / "COL.fasta.gz", GENOMES / "N315.fasta.gz").stderr
