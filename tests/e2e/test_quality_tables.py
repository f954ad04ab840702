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
    "ncbi datasets": table("Organism\tAssembly Accession\tCheckM completeness percentile\tCheckM completeness\t"
                           "CheckM contamination\n", "E. coli\t{}\t3\t{}\t{}\n", ["bin.1", "bin.10", BEST[:15]]),
    "supplement": table("Table S1\nSite\tProbe\tEstimated completeness (%)\tEstimated contamination (%)\n",
                        "sea\t{}\t{}\t{}\n", STEMS),
    "eukcc": table("fasta\tcompleteness\tcontamination\tncbi_lng\n", "/x/{}\t{}\t{}\t1-2759\n", FILES),
    "anvio": table("bins\tpercent_completion\tpercent_redundancy\n", "{}\t{}\t{}\n", STEMS),
    "r row names": table("Completeness\tContamination\n", "{}\t{}\t{}\n", STEMS),
    "r row names first": table('"size" "Completeness" "Contamination"\n', '"{}" 7 {} {}\n', STEMS),
    "r names twice": table("genome\tCompleteness\tContamination\n", "{0}\t{0}\t{1}\t{2}\n", STEMS),
    "representatives first": table("representative,member,completeness,contamination\n", "bin.1,{},{},{}\n", STEMS),
    "two equal copies": table("Name,Completeness,Contamination,Name,Completeness,Contamination\n",
                              "{0},{1},{2},{0},{1},{2}\n", STEMS),
    "far down": table("size\tProbe\tCompleteness\tContamination\n" +
                      "".join(f"1\tother{n}\t1\t1\n" for n in range(500)), "1\t{}\t{}\t{}\n", STEMS),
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
    (",contamination", ",other", "Contamination"), ("99.50,3.10", "99,50,3,10", "quality.txt:3: the row has 5 cells"),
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


@pytest.mark.parametrize("second", ["Completeness,Contamination", "completeness.1,contamination.1"])
def test_repeated_headings_must_agree(cluster, second):
    text = table(f"Name,Completeness,Contamination,{second}\n", "{0},{1},{2},50,{2}\n", STEMS)
    assert 'quality.txt:2: columns 2 ("Completeness") and 4' in cluster(text, code=2).stderr


@pytest.mark.parametrize("heading, said", [("genome", "the row has 4 cells"), ("Probe", "one cell short")])
def test_one_decimal_comma_in_every_row_is_not_missed(cluster, heading, said):
    text = table(f"{heading},completeness,contamination\n", "{},70,5,1\n", STEMS)
    assert said in cluster(text, code=2 if heading == "genome" else 0).stderr


def test_notes_after_the_last_heading_get_a_warning(cluster):
    process = cluster(TABLES["drep"].replace("3.10", "3.10,good"))
    assert "quality.txt:3: the row has 4 cells" in process.stderr and representatives(process) == {BEST}


def test_checkv_counts_no_host_flank_and_ranks_na_last(cluster):
    process = cluster("contig_id\tprovirus\tcheckv_quality\tcompleteness\tcompleteness_method\tcontamination\n"
                      "bin.1\tNo\tNot-determined\tNA\tNA\t0\nbin.10\tYes\tHigh-quality\t100.0\tAAI-based\t41.5\n"
                      f"{BEST}\tNo\tMedium-quality\t70\tAAI-based\t0\n")
    assert representatives(process) == {"bin.10"} and "warning" not in process.stderr


def test_a_twin_may_have_another_version(cluster):
    process = cluster(TABLES["gtdb by genbank"].replace("5845.2", "5845.3"))
    assert representatives(process) == {BEST} and f"GCA_000005845.3 was taken for {BEST}" in process.stderr


@pytest.mark.parametrize("more, best", [("", "GCA"), ("GB_GCA_000000011.1\t60\t0\n", "GCF")])
def test_one_row_serves_both_twins_unless_each_has_its_own(lcsk, tmp_path, more, best):
    for number, prefix in enumerate(["GCA", "GCF"]):
        write_fasta(tmp_path / "g" / f"{prefix}_000000011.1_A.fna", random_dna(1, 3000)[100 * number:])
    (tmp_path / "q.tsv").write_text("accession\tcompleteness\tcontamination\nRS_GCF_000000011.1\t99\t0\n" + more)
    assert representatives(lcsk("cluster", "g", "--quality", "q.tsv")) == {f"{best}_000000011.1_A"}
