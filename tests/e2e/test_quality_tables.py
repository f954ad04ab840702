"""`cluster --quality` reads each tool's table as that tool writes it."""

import gzip

import pytest
from conftest import rows
from samples import random_dna, write_fasta

# Without a table the longest would represent, and by completeness alone the second.
FILES = ["bin.1.fa.gz", "bin.10.fasta", "GCF_000005845.2_ASM584v2_genomic.fna.gz"]
VALUES = [("90.00", "1.00"), ("99.50", "3.10"), ("95.25", "0.00")]
BEST = "GCF_000005845.2_ASM584v2_genomic"
STEMS = ["bin.1", "bin.10", BEST]


def table(header, line, names):
    return header + "".join(line.format(name, *values) for name, values in zip(names, VALUES))


RULE = 90 * "-" + "\n"
TABLES = {
    "checkm": table("Bin Id\tMarker lineage\t# genomes\t# markers\t0\t1\t5+\tCompleteness\tContamination\t"
                    "Strain heterogeneity\n", "{}\tk__Bacteria (UID203)\t5449\t104\t3\t99\t0\t{}\t{}\t50.00\n", STEMS),
    "checkm on the screen": table(
        "[2024-03-01 10:00:00] INFO: Parsing HMM hits to marker genes:\n" + RULE +
        "  Bin Id     Marker lineage     # genomes   0    1   Completeness   Contamination   Strain heterogeneity\n" +
        RULE, "  {}    k__Bacteria (UID203)    5449    3   99    {}    {}    0.00  \n", STEMS) + RULE,
    "checkm2": table("Name\tCompleteness\tContamination\tCompleteness_Model_Used\tAdditional_Notes\n",
                     "{}\t{}\t{}\tNeural Network (Specific Model)\tNone\n", ["bin.1.fa", "bin.10", f"{BEST}.fna"]),
    "checkm2 general": table("Name\tCompleteness_General\tContamination\n", "{}\t{}\t{}\n", STEMS),
    "checkm2 all models": table("Name\tCompleteness_General\tContamination\tCompleteness_Specific\t"
                                "Completeness_Model_Used\n", "{}\t{}\t{}\t0\tGradient Boost (General Model)\n", STEMS),
    "drep": table("genome,completeness,contamination\n", "{},{},{}\n", FILES),
    "galah paths": table("genome,completeness,contamination\n", "/elsewhere/bins/{},{},{}\n", FILES),
    "pandas": table(",genome,contamination,completeness\n", "7,g/{0},{2},{1}\n", FILES),
    "excel": table("\ufeffGenome;Completeness (%);Contamination (%)\r\n", "{};{}%;{}%\r\n",
                   STEMS).replace(".00", ",00"),
    "gtdb": table("accession\tcheckm2_completeness\tcheckm2_contamination\tcheckm_completeness\tcheckm_contamination\n"
                  "GB_GCA_000000001.1\tbad\t1\t1\t1\n", "{}\tnone\tnone\t{}\t{}\n",
                  ["bin.1", "bin.10", "RS_GCF_000005845.2"]),
    "gtdb by genbank": table("accession\tcheckm_completeness\tcheckm_contamination\n", "{}\t{}\t{}\n",
                             ["bin.1", "bin.10", "GB_GCA_000005845.2"]),
}


@pytest.fixture
def cluster(lcsk, tmp_path):
    for number, name in enumerate(FILES):
        write_fasta(path := tmp_path / "g" / name, random_dna(1, 3000)[100 * number:])
        if name.endswith(".gz"):
            path.write_bytes(gzip.compress(path.read_bytes()))

    def run(text, *options, code=0):
        (tmp_path / "quality.txt").write_bytes(text.encode())
        return lcsk("cluster", "g", "--quality", "quality.txt", *options, code=code)

    return run


def representatives(process):
    return {row["representative"] for row in rows(process.stdout)}


@pytest.mark.parametrize("maker", TABLES)
def test_a_makers_table(cluster, maker):
    assert representatives(cluster(TABLES[maker])) == {BEST}


def test_a_tie_goes_to_the_longer(cluster):
    assert representatives(cluster(TABLES["drep"].replace("95.25,0.00", "90.35,1.07"))) == {"bin.1"}


@pytest.mark.parametrize("old, new", [("GCF_000005845.2", "GCF_000005845.1"), ("95.25", "none")])
def test_a_genome_without_values_is_named(cluster, old, new):
    text = TABLES["drep"].replace(old, new)
    assert BEST in cluster(text, code=2).stderr
    process = cluster(text, "--keep-going")
    assert f"{BEST}; they are ranked last" in process.stderr and representatives(process) == {"bin.1"}


@pytest.mark.parametrize("old, new, said", [
    ("99.50", "high", 'quality.txt:3: column 2 ("completeness") holds "high"'), ("99.50", "995", "no percentage"),
    (",contamination", ",other", "Contamination"), ("genome,", "other,", '"Bin Id"'),
    ("bin.10.fasta,", "bin.10.fasta,1,1\nbin.10.fasta,", "quality.txt:4: bin.10 has other values here than in line 3"),
])
def test_a_bad_table_is_refused(cluster, old, new, said):
    assert said in cluster(TABLES["drep"].replace(old, new), code=2).stderr


def test_accents_match_in_either_form(lcsk, tmp_path):
    for number, name in enumerate(["M\u00fcller", "Jose\u0301"]):
        write_fasta(tmp_path / "g" / f"{name}.fa", random_dna(1, 3000)[100 * number:])
    (tmp_path / "q.csv").write_text("genome,completeness,contamination\nMu\u0308ller,90,0\nJos\u00e9,91,0\n")
    assert representatives(lcsk("cluster", "g", "--quality", "q.csv")) == {"Jose\u0301"}


def test_files_of_one_name_need_their_folders(lcsk, tmp_path):
    for number, sample in enumerate("xy"):
        write_fasta(tmp_path / sample / "bin.1.fa", random_dna(1, 3000)[100 * number:])
    (tmp_path / "q.csv").write_text("genome,completeness,contamination\nbin.1,90,0\n")
    assert "could be x/bin.1 or y/bin.1" in lcsk("cluster", "x", "y", "--quality", "q.csv", code=2).stderr
    (tmp_path / "q.csv").write_text("genome,completeness,contamination\nx/bin.1,90,0\n/moved/y/bin.1.fa,91,0\n")
    assert representatives(lcsk("cluster", "x", "y", "--quality", "q.csv")) == {"y/bin.1"}
