"""Lists of paths, sample sheets and pair tables."""

import unicodedata

import pytest
from job_files import ALL_PAIRS, PAIRS, pairs_fixture, refusal_fixture, write_fixture  # noqa: F401


@pytest.mark.parametrize("text", [
    "# genomes\n  g/aureus.fa\t\n\ng/coli.fa # the model\n./g/pylori.fa\n",
    'Path\n"g/aureus.fa"\n"g/coli.fa",,\n,,\ng/pylori.fa;2024\n',
    "g\\aureus.fa\ng\\coli.fa\ng\\pylori.fa\n",
    "g/[ac]*.fa\ng/pylori.fa\n",
])
def test_lists_as_people_write_them(write, pairs_of, text):
    write("list.txt", text)
    assert pairs_of("--sequences-from", "list.txt") == ALL_PAIRS


@pytest.mark.parametrize("text", [
    "coli\taureus\npylori\tcoli\n",
    "coli,aureus\npylori,coli\n",
    "coli;aureus;0,5\npylori;coli;1,5\n",
    "coli   aureus\npylori\t\tcoli\n",
    '"coli","aureus"\n"pylori", "coli" ,"a ""note"",\nof two lines"\n',
    "a\tb\tscore\ncoli\taureus\t1\npylori\tcoli\t2\n",
    "Query genome,Reference genome\ncoli,aureus\npylori,coli\n",
    "Pairs for the paper\n\ncoli,aureus\npylori,coli\n",
    "Pairs, March 2024;;\n;;\nSample 1;Sample 2;Note\ncoli;aureus;\npylori;coli;x\n;;\n",
    "sep=;\ncoli;aureus\npylori;coli\n",
    "# from the lab\n  coli , aureus  \n\n#coli,coli\npylori,\u00a0coli # again\n",
    ",first,second\n0,coli,aureus\n1,pylori,coli\n",
    "\tcoli\taureus\n\tpylori\tcoli\n",
    "g/coli.fa,aureus\npylori,./g/coli.fa\n",
])
def test_pair_tables_as_people_write_them(write, pairs_of, text):
    write("pairs.txt", text)
    assert pairs_of("--sequences", "g", "--pairs", "pairs.txt") == PAIRS


def test_names_decide_the_delimiter(write, pairs_of):
    write("otus.fa", ">o1;size=3\nACGT\n>o2;size=1\nACGA\n")
    write("pairs.csv", "o2;size=1,o1;size=3\n")
    found = pairs_of("--sequences", "otus.fa", "--unit", "record", "--pairs", "pairs.csv")
    assert found == [("o2;size=1", "o1;size=3")]


def test_a_table_from_excel_in_its_code_page(write, pairs_of):
    write("g/café.fa")
    write("pairs.csv", "café;g/coli.fa\r\n".encode("cp1252"))
    assert pairs_of("--sequences", "g", "--pairs", "pairs.csv") == [("café", "coli")]


def test_inline_pairs_need_no_sequences(write, pairs_of):
    write("job.toml",
          'pairs = [["g/coli.fa", "g/aureus.fa"], ["g/pylori.fa", "g/coli.fa"], ["g/coli.fa", "g/coli.fa"]]')
    assert pairs_of("job.toml") == [*PAIRS, ("coli", "coli")]


@pytest.mark.parametrize("first_row, cause", [
    ("colli,aureus", 'did you mean "coli"'),
    ("colli,aureos", 'did you mean "aureus"'),
    ("subtilis,cholerae", "neither the name"),
    ("genome2,genome1", "neither the name"),
    ("g/colli.fa,g/aureos.fa", "neither the name"),
    ("query,coli", "neither the name"),
    ("coli", "two cells"),
    ("colli", "two cells"),
    ("coli aureus", "two cells"),
    ("coli,,aureus", "two cells"),
])
def test_a_mistyped_first_row_is_no_header(write, refusal, first_row, cause):
    write("g/genome7.fa")
    write("pairs.csv", f"{first_row}\npylori,coli\ncoli,aureus\n")
    message = refusal("--sequences", "g", "--pairs", "pairs.csv")
    assert "pairs.csv:1:" in message and cause in message


@pytest.mark.parametrize("text", [
    "sample,fasta\nS1,g/aureus.fa\nS2,g/coli.fa\nS3,g/pylori.fa\n",
    "S1\tg/aureus.fa\nS2\tg/coli.fa\nS3\tg/pylori.fa\n",
    "sep=;\nnote;Assembly file\nold, bad;g/aureus.fa\n;g/coli.fa\nx;g/pylori.fa\n",
    '"x"\n"1" "g/aureus.fa"\n"2" "g/coli.fa"\n"3" "g/pylori.fa"\n',
    '"","x"\n"1","g/aureus.fa"\n"2","g/coli.fa"\n"3","g/pylori.fa"\n',
    ",0\n0,g/aureus.fa\n1,g/coli.fa\n2,g/pylori.fa\n",
    "V1\ng/aureus.fa\ng/coli.fa\ng/pylori.fa\n",
    "#sample\tpath\nS1\tg/aureus.fa\n#S9\tg/gone.fa\nS2\tg/coli.fa\nS3\tg/pylori.fa\n",
    "id,reads,proteins,genome\n1,r.fq,p.faa,g/aureus.fa\n2,r.fq,p.faa,g/coli.fa\n3,r.fq,p.faa,g/pylori.fa\n",
    "reference,assembly\nref.fa,g/aureus.fa\nref.fa,g/coli.fa\nref.fa,g/pylori.fa\n",
    "sample,fasta\nS1,g/aureus.fa\nsample,fasta\nS2,g/coli.fa\nS3,g/pylori.fa\n",
    "```\n| sample | path |\n|---|---|\n| S1 | g/aureus.fa |\n| S2 | g/coli.fa |\n| S3 | g/pylori.fa |\n```\n",
    "name,path\nfirst,g/{aureus}.f[a]\nrest,g/[cp]*\n",
    "'g/aureus.fa'\n“g/coli.fa”\ng/pylori.fa\n",
])
def test_the_paths_of_a_sample_sheet_are_found_without_a_warning(write, pairs_of, text):
    for name in ("r.fq", "p.faa", "ref.fa"):
        write(name)
    write("sheet.csv", text)
    assert pairs_of("--sequences-from", "sheet.csv") == ALL_PAIRS
    assert pairs_of.warnings == []


def test_a_heading_may_be_the_name_of_a_folder(write, pairs_of):
    for name in "xyz":
        write(f"fasta/{name}.fa")
    write("sheet.csv", "sample,fasta\nS1,fasta/x.fa\nS2,fasta/y.fa\n")
    assert pairs_of("--sequences-from", "sheet.csv") == [("x", "y")]
    write("list.txt", "fasta\ng/coli.fa\n")
    assert len(pairs_of("--sequences-from", "list.txt")) == 6


@pytest.mark.parametrize("top, warning", [
    ("Isolates of March;\n;\nnote;path\n", '"Isolates of March" was taken for a title'),
    ("Exported on 01/02/2024\n", "sheet.csv:1"),
    ("Probe;Datei\n", '"Probe;Datei" was taken for a title'),
    ("Sample;Datei\n", 'column 2 ("Datei")'),
])
def test_what_stands_above_a_list_is_named(write, pairs_of, top, warning):
    write("sheet.csv", top + "S1;g/aureus.fa\nS2;g/coli.fa\nS3;g/pylori.fa\n")
    assert pairs_of("--sequences-from", "sheet.csv") == ALL_PAIRS
    assert [warning in line for line in pairs_of.warnings] == [True]


def test_a_heading_that_may_be_a_missing_file_is_named(write, pairs_of):
    write("control"), write("mutant")
    write("list.txt", "reference\ncontrol\nmutant\n")
    assert pairs_of("--sequences-from", "list.txt") == [("control", "mutant")]
    assert '"reference" was taken for a heading' in pairs_of.warnings[0]


@pytest.mark.parametrize("text, words", [
    ("sample1\nsample2\nsample3\n", "sample1: no such file (listed at list.txt:1"),
    ("sample1\ng/coli.fa\ng/pylori.fa\n", "sample1: no such file"),
    ("isolate_a\nisolate_b\nisolate_c\n", "isolate_a: no such file"),
    ("coli\ng/aureus.fa\ng/pylori.fa\n", "coli: no such file"),
    ("strainA\ng/aureus.fa\ng/pylori.fa\n", "strainA: no such file"),
    ("run 1\nrun 2\ng/coli.fa\n", "run 1: no such file"),
    ("Datei\ng/coli.fa\ng/pylori.fa\n", "start it with #"),
    ("reference,ref.fa\nS2,g/coli.fa\nS3,g/pylori.fa\n", "ref.fa: no such file"),
    ("S1,pending\nS2,g/coli.fa\nS3,g/pylori.fa\n", "pending: no such file"),
    ("aureus,NA\ncoli,g/coli.fa\npylori,g/pylori.fa\n", "NA: no such file"),
    ("sample,fasta\nS1,\nS2,g/coli.fa\nS3,g/pylori.fa\n", 'list.txt:2: this row has no path in column 2 ("fasta")'),
    ("sample,fasta\nS1,gone.fa\nS2,lost.fa\n", "error: gone.fa: no such file"),
    ("assembly,reference\ngone.fa,g/coli.fa\nlost.fa,g/pylori.fa\n", "gone.fa: no such file"),
    ("g/coli.fa\n#N/A\ng/pylori.fa\n", "#N/A: no such file"),
    ("g/coli.fa,g/aureus.fa\ng/pylori.fa\n", "columns 1 and 2 both hold paths"),
    ("query,reference\ng/coli.fa,g/aureus.fa\n", "both hold paths"),
    ("g/coli.fa,1\n" * 300 + "g/pylori.fa,g/aureus.fa\n", "list.txt:301: two paths"),
    ("\x1b[32mg/coli.fa\x1b[0m\n", "colour codes"),
    ("g/coli.fa\ng/pylori.fa\0\n", "line 2 has the control character \\x00"),
], ids=range(19))
def test_no_row_of_a_list_is_dropped(write, refusal, text, words):
    for name in ("sample2", "sample3", "isolate_b", "isolate_c", "run 2"):
        write(name)
    write("list.txt", text)
    assert words in refusal("--sequences-from", "list.txt")


@pytest.mark.parametrize("text", [
    "note,reference,query\nfirst,aureus,coli\nsecond,coli,pylori\n",
    "reference,query\naureus,coli\ncoli,pylori\n",
    "Genome 2;Genome 1\naureus;coli\ncoli;pylori\n",
    "# ref\tscore\tquery\naureus\t1\tcoli\ncoli\t2\tpylori\n",
    "closest,query,reference\npylori,coli,aureus\naureus,pylori,coli\n",
    "query_id,query_file,ref_id,ref_file\nQ7,g/coli.fa,R7,g/aureus.fa\nQ8,g/pylori.fa,R8,g/coli.fa\n",
    "batch,date,genome,partner\nx,2024,coli,aureus\ny,2025,pylori,coli\n",
    '"V1" "V2" "V3"\n"5" "new" "coli" "aureus"\n"9" "old" "pylori" "coli"\n',
    '"links" "rechts"\n"1" "coli" "aureus"\n"2" "pylori" "coli"\n',
    "query,reference\ncoli,aureus,pylori\npylori,coli,aureus\n",
    "1,coli,aureus\n2,pylori,coli\n",
    "0,1\ncoli,aureus\npylori,coli\n",
    '"sep=:"\ncoli:aureus\npylori:coli\n',
])
def test_the_columns_of_a_pair_table_are_found_without_a_warning(write, pairs_of, text):
    write("pairs.txt", text)
    assert pairs_of("--sequences", "g", "--pairs", "pairs.txt") == PAIRS
    assert pairs_of.warnings == []


@pytest.mark.parametrize("text, warning", [
    ("new,coli,0.5,aureus\nold,pylori,0.7,coli\n", "columns 2 and 4"),
    ("Lab report\t\n\t\ncoli\taureus\npylori\tcoli\n", '"Lab report" was taken for a title'),
    ("reference,query\naureus,coli\ncoli,pylori\n", "taken for headings"),
    ("coli,aureus,pylori\npylori,coli,aureus\n", "columns 1 and 2"),
    ('coli,aureus,"\naureus,pylori,"\npylori,coli,x\n', "pairs.txt:1: a quote runs on"),
])
def test_a_guess_about_a_pair_table_is_named(write, pairs_of, text, warning):
    write("g/reference.fa")
    write("pairs.txt", text)
    assert pairs_of("--sequences", "g", "--pairs", "pairs.txt") == PAIRS
    assert warning in pairs_of.warnings[0]


def test_a_named_column_is_not_replaced_by_one_that_happens_to_hold_names(write, refusal):
    write("pairs.csv", "query,reference,closest\ncoli,subtilis,aureus\n")
    assert '"subtilis" is neither' in refusal("--sequences", "g", "--pairs", "pairs.csv")


@pytest.fixture
def numbered(write):
    for number in range(1, 5):
        write(f"n/{number}.fa")
    return lambda text: ("--sequences", "n", "--pairs", write("pairs.txt", text))


@pytest.mark.parametrize("text", [
    '"query" "reference"\n"1" "3" "4"\n"2" "4" "1"\n',
    '"query" "reference" "note"\n"1" "3" "4" "x"\n"2" "4" "1" "y"\n',
    '"","genome","partner"\n"2",3,4\n"4",4,1\n',
    ",0,1\n0,3,4\n1,4,1\n",
    "0,3,4\n1,4,1\n",
    "id,genome,partner\n1,3,4\n2,4,1\n",
    "query,reference\n3,4,0.5\n4,1,0.7\n",
    "3,4\n4,1\n",
])
def test_row_numbers_are_told_from_names_that_are_numbers(numbered, pairs_of, text):
    assert pairs_of(*numbered(text)) == [("3", "4"), ("4", "1")]


def test_row_numbers_that_may_be_names_are_refused(numbered, refusal):
    assert "row numbers or names" in refusal(*numbered("1,3,4\n2,4,1\n"))


def test_a_name_may_start_like_a_comment(write, pairs_of):
    write("g/#7.fa")
    write("pairs.csv", "#7,coli\n#coli,aureus\n")
    assert pairs_of("--sequences", "g", "--pairs", "pairs.csv") == [("#7", "coli")]


@pytest.mark.parametrize("on_disk, in_text", [("NFC", "NFD"), ("NFD", "NFC")])
def test_accents_match_in_either_form(write, pairs_of, on_disk, in_text):
    name, written = (unicodedata.normalize(form, "Plzeň é") for form in (on_disk, in_text))
    write(f"g/{name}.fa")
    write("list.txt", f"g/{written}.fa\n")
    write("pairs.csv", f"{written},coli\n".replace(" ", "\u00a0"))
    assert pairs_of("--sequences", "g/coli.fa", "--sequences-from", "list.txt", "--pairs", "pairs.csv") == [
        (name, "coli")]
