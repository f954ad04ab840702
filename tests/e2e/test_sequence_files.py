"""Sequence files as people have them: each gives the result of its clean form, a defined result, or a clear refusal."""

import gzip
import io
import os
import resource
import subprocess
import tarfile
import zipfile

import h5py
import pytest
from conftest import PROGRAM, rows
from forms import (CLEAN, COMPRESSORS, RECORDS, embl, fasta, fastq, genbank, gff, gff_annotation, numbered,
                   sequence_forms, with_header_checksum, wrap)
from samples import random_dna


def column(path, name):
    with h5py.File(path) as file:
        return [value.decode() if isinstance(value, bytes) else value.tolist() for value in file[name][:]]


@pytest.fixture
def pair(lcsk, tmp_path):
    """The one row of comparing two files' contents."""

    def run(a, b, *options):
        for name, content in (("a.fa", a), ("b.fa", b)):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        [row] = rows(lcsk("pair", "a.fa", "b.fa", *options).stdout)
        return row

    return run


def test_every_form_reads_as_the_clean_file(lcsk, tmp_path):
    forms = sequence_forms()
    (tmp_path / "forms").mkdir()
    for name, content in forms.items():
        (tmp_path / "forms" / f"{name}.fa").write_bytes(content)
    (tmp_path / "clean.fa.gz").write_text(CLEAN)
    lcsk("run", "--sequences", "clean.fa.gz", "--references", "forms", "-o", "r.h5")

    results = tmp_path / "r.h5"
    digests = dict(zip(column(results, "sequences/name"), column(results, "sequences/digest")))
    assert [name for name in forms if digests[name] != digests["clean"]] == []
    assert column(results, "records/name") == list(RECORDS) * (len(forms) + 1)
    score = sum(len(text) // 16 for text in RECORDS.values())
    table = rows(lcsk("export", "r.h5").stdout)
    assert {(row["score"], row["similarity"]) for row in table} == {(str(score), "1.000000")}


@pytest.mark.parametrize("lines", [str, wrap, lambda text: numbered(text.lower()) + "//\n"])
def test_a_bare_sequence(pair, lines):
    row = pair(fasta({"x": RECORDS["two"]}), lines(RECORDS["two"]))
    assert (row["score"], row["similarity"]) == ("62", "1.000000")


@pytest.mark.parametrize("header", ["P1;size=120", "DL;x", "Feature 1", "<html>", "{1}", "LOCUS   x", "##gff", "@HD"])
@pytest.mark.parametrize("alphabet, text", [("dna", RECORDS["two"]), ("protein", "MKVLAAGIVGLLQPSFEDYWRH" * 9 + "*")],
                         ids=["dna", "protein"])
def test_no_fasta_is_refused_for_its_header(pair, header, alphabet, text):
    assert pair(fasta({header: text}), fasta({"x": text}), "--alphabet", alphabet)["similarity"] == "1.000000"


def test_a_locus_name_that_runs_into_its_length(pair):
    text = genbank({"NODE_1_length_1003_cov_12.5": RECORDS["two"]}).replace("12.5   1003", "12.51003")
    assert pair(text, RECORDS["two"])["similarity"] == "1.000000"


def test_a_uniprot_entry(pair):
    entry = "ID   TEST_ECOLI     Reviewed;     12 AA.\nSQ   SEQUENCE   12 AA;  1 MW;\n     MKVLAAGIVE FL\n//\n"
    assert pair(entry, ">p\nMKVLAAGIVEFL\n", "--alphabet", "protein")["score"] == "3"


def reads(count, length, form):
    return "".join(form.format(n, random_dna(n, length), "I" * length) for n in range(count))


@pytest.mark.parametrize("text, options, warns", [
    (reads(20, 150, "@r{}\n{}\n+\n{}\n"), [], True),
    (reads(20, 3000, "@r{}\n{}\n+\n{}\n"), [], True),
    (reads(200, 150, ">r{}\n{}\n"), [], True),
    (reads(100, 1500, ">SRR12.{}\n{}\n"), [], True),
    (reads(100, 1500, ">SRR12_contig_{}\n{}\n"), [], False),
    (reads(200, 300, ">c{}\n{}\n") + CLEAN, [], False),
    (fastq(RECORDS), [], False),
    (reads(20, 150, "@r{}\n{}\n+\n{}\n"), ["--unit", "record"], False),
], ids=["short", "long", "short_fasta", "long_fasta", "assembly", "draft", "assembly_as_fastq", "by_record"])
def test_reads_given_for_an_assembly_get_a_warning(lcsk, tmp_path, text, options, warns):
    (tmp_path / "a.fa").write_text(fasta({"x": RECORDS["two"]}))
    (tmp_path / "b.fa").write_text(text)
    messages = lcsk("run", "--sequences", "a.fa", "b.fa", "--measure", "ani", *options, "-o", "r.h5").stderr
    assert ("b.fa looks like reads" in messages) == warns


def test_lower_case_rna_on_the_reverse_strand(pair):
    reverse = RECORDS["two"][::-1].translate(str.maketrans("ACGT", "ugca"))
    row = pair(fasta({"x": RECORDS["two"]}), fasta({"y": reverse}))
    assert (row["score"], row["strand"], row["similarity"]) == ("62", "-", "1.000000")


def test_one_line_of_100_mb(pair):
    text = RECORDS["two"]
    row = pair(f">x\n{text}\n", f">y\n{'N' * 100_000_000}{text}")
    assert (row["score"], row["similarity"]) == ("62", "1.000000")


def test_bytes_are_not_decompressed_or_inspected(pair):
    packed = gzip.compress(CLEAN.encode())
    assert pair(packed, packed, "--alphabet", "bytes")["score"] == str(len(packed) // 8)
    assert pair("a\r\nb", "A\nb", "--alphabet", "bytes", "-k", 1)["score"] == "2"


def test_pipes_are_named_after_their_path(lcsk, tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(CLEAN.encode()))
    os.mkfifo(tmp_path / "named.fa")
    script = 'cat a.gz > named.fa & cat a.gz | "$0" run --sequences <(zcat a.gz) named.fa - --chains -o r.h5'
    subprocess.run(["bash", "-c", script, PROGRAM], cwd=tmp_path, check=True, timeout=60)
    assert column(tmp_path / "r.h5", "sequences/name") == ["63", "named", "stdin"]
    assert [row["similarity"] for row in rows(lcsk("export", "r.h5").stdout)] == ["1.000000"] * 3


@pytest.mark.parametrize("a, b, options, score, similarity", [
    ("ACGTRACGT", "ACGTRACGT", ["-k", 4], 2, 1),
    ("N" * 1_000_000, "N" * 1_000_000, [], 0, 0),
    ("A" * 100_000, "A" * 100_000, ["--memory", "200M"], 6250, 1),
    ("ACGTTGCAAC", "ACGTTGCAAC", ["-k", 4], 2, 1),
    ("ACGTAC\n>second\nGTACGT", "ACGTACGTACGT", ["-k", 4, "--strand", "forward"], 2, 0.8),
    ("A" * 1000, "C" * 1000, [], 0, 0),
    ("mkvXlae*", "MKVXLAE*", ["-k", 3, "--alphabet", "protein"], 2, 1),
], ids=["ambiguous", "all_n", "poly_a", "ten_bases", "record_border", "no_match", "protein"])
def test_degenerate_sequences(pair, a, b, options, score, similarity):
    row = pair(f">a\n{a}\n", f">b\n{b}\n", *options)
    assert (int(row["score"]), float(row["similarity"]), row["status"]) == (score, similarity, "ok")


def test_symbols_that_match_nothing_are_counted(lcsk, tmp_path):
    (tmp_path / "a.fa").write_text(">a\nACGTRACGT\n>b\nNNACGTn\n")
    lcsk("run", "--sequences", "a.fa", "--unit", "record", "-k", 4, "-o", "r.h5")
    assert column(tmp_path / "r.h5", "sequences/unmatchable") == [1, 3]


def test_empty_and_short_records_keep_their_rows(lcsk, tmp_path):
    (tmp_path / "a.fa").write_text(">a\nACGTACGT\n>empty\n>short\nACG\n>b\nACGTACGT\n")
    messages = lcsk("run", "--sequences", "a.fa", "--unit", "record", "-k", 4, "-o", "r.h5").stderr
    assert "empty is empty" in messages and "short is shorter than k" in messages
    assert [row["score"] for row in rows(lcsk("export", "r.h5").stdout)] == ["0", "0", "2", "0", "0", "0"]


def flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 4]) + data[middle + 1:]


def without_line(text, index):
    lines = text.splitlines(True)
    return "".join(lines[:index] + lines[index + 1:])


def archives():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("a.fa", CLEAN)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        member = tarfile.TarInfo("a.fa")
        member.size = len(CLEAN)
        archive.addfile(member, io.BytesIO(CLEAN.encode()))
    return zipped.getvalue(), tarred.getvalue()


def bad_files():
    """By name: the content, and what the message must say."""
    zipped, tarred = archives()
    protein = "MKVLAAGIVGLLLAQPSFEDYWRHTNC" * 3
    files = {
        "empty": ("", "empty"),
        "blank": ("\n \n", "empty"),
        "empty_gzip": (gzip.compress(b""), "empty"),
        "html": ("\n<!DOCTYPE html>\n<title>404 Not Found</title>", ":2: looks like an HTML page"),
        "json": ('{"error": "rate limit"}', "JSON"),
        "server_text": ("Error: failed to retrieve sequence\n", "neither dna nor"),
        "zip": (zipped, "zip archive"),
        "tar": (tarred, "tar archive"),
        "bam": (COMPRESSORS["bgzip"](b"BAM\1" + bytes(8)), "samtools fasta"),
        "sam": ("@HD\tVN:1.6\n", "SAM"),
        "gff_without_sequence": (gff_annotation(RECORDS), "without its sequence"),
        "cut_gff": (gff(RECORDS)[:-100], "gives two a length of 1003"),
        "gff_without_a_record": (gff_annotation(RECORDS) + fasta({"one": RECORDS["one"]}), "none of it"),
        "cut_gff_below_a_comment": ("# by hand\n" + gff(RECORDS)[:-100], "gives two a length of 1003"),
        "gff_without_a_header": ("##gff-version 3\n##FASTA\nACGT\n" + CLEAN, "lacks its header"),
        "cut_embl": (embl(RECORDS)[:-100], "truncated"),
        "embl_without_sequence": ("ID   a; SV 1; 9 BP.\nCO   join(X.1:1..9)\n//\n", "without its sequence"),
        "embl_without_a_line": (without_line(embl(RECORDS), 9), "length of 90000, but holds 89940"),
        "embl_with_wrong_count": (embl(RECORDS).replace("Sequence 1003", "Sequence 1004"), "length of 1004"),
        "genbank_without_a_line": (without_line(genbank(RECORDS), 9), "length of 90000, but holds 89940"),
        "genbank_too_long": (genbank(RECORDS).replace("1003 bp", "943 bp"), "length of 943, but holds 1003"),
        "pir": (">DL;a\na tag\nACGTACGTACGT*\n", "PIR"),
        "pir_of_protein": (f">P1;a\nAlpha crystallin, chain B\n{wrap(protein * 50)}*\n", "PIR"),
        "feature_table": (">Feature a\n>Feature b\n<1\t90\tCDS\n\t\t\tproduct\tgag\n", "table of features"),
        "wrong_header_checksum": (with_header_checksum(gzip.compress(CLEAN.encode()), 1), "header's checksum"),
        "hdf5": (b"\x89HDF\r\n\x1a\n" + bytes(100), "HDF5"),
        "paths": ("genomes/a.fna\ngenomes/b.fna\n", "sequences_from"),
        "file_names": ("cat.fa\ntag.fa\n", "sequences_from"),
        "phylip": (" 2 4\nat ACGT\ncat ACGA\n", "PHYLIP"),
        "protein": (f">p\n{protein}\n", "set alphabet"),
        "bare_protein": (protein, "set alphabet"),
        "one_protein_record": (CLEAN + f">p\n{protein}\n", "record p looks like protein"),
        "header_without_mark": ("Escherichia coli\nACGTACGT\n", ":1: "),
        "text_before_header": ("ACGT\n>a\nACGT\n", ":2: there is text before"),
        "stray_character": (">a\nACGT\nAC%GT\n", ":3: a character"),
        "zero_filled": (CLEAN[:5000].encode() + bytes(5000), "truncated or corrupt"),
        "cut_fastq": (fastq(RECORDS)[:-10], "truncated"),
        "cut_genbank": (genbank(RECORDS)[:-100], "truncated"),
        "genbank_without_sequence": ("LOCUS       a 9 bp\nCONTIG      join(X.1:1..9)\n//\n", "without its sequence"),
        "cut_utf16": (CLEAN.encode("utf-16")[:-1], "truncated or corrupt"),
        "long_name": (">" + "n" * 5000 + "\nACGT\n", "4096 bytes"),
        "no_end_block": (COMPRESSORS["bgzip"](CLEAN.encode())[:-28], "end block"),
        "text_after_gzip": (gzip.compress(CLEAN.encode()) + CLEAN.encode(), "truncated or corrupt"),
    }
    for name, compress in COMPRESSORS.items():
        packed = compress(CLEAN.encode())
        files[f"cut_{name}"] = (packed[:len(packed) // 2], "truncated or corrupt")
        files[f"flipped_{name}"] = (flipped(packed), "truncated or corrupt")
        files[f"zeroed_{name}"] = (packed + bytes(len(packed)) + packed, "zero bytes stand between")
    return files


def test_all_bad_files_are_named_together_each_with_its_cause(lcsk, tmp_path):
    files = bad_files()
    for name, (content, _) in files.items():
        (tmp_path / f"{name}.fna").write_bytes(content.encode() if isinstance(content, str) else content)
    (tmp_path / "good.fna").write_text(CLEAN)
    (tmp_path / "job.toml").write_text('output = "r.h5"\nsequences = ["*.fna"]\n')
    before = set(tmp_path.iterdir())
    lines = lcsk("run", "job.toml", code=2).stderr.splitlines()

    for name, (_, cause) in files.items():
        [line] = [line for line in lines if f" {name}.fna:" in f" {line}"]
        assert cause in line.split(".fna", 1)[1] and "job.toml:2" in line, line
    assert not any("good.fna" in line for line in lines)
    assert set(tmp_path.iterdir()) == before


def test_keep_going_gives_the_pairs_of_bad_files_a_status(lcsk, tmp_path):
    (tmp_path / "a.fa").write_text(CLEAN)
    (tmp_path / "b.fa").write_text(fasta({"x": random_dna(3, 100)}))
    (tmp_path / "cut.fa").write_bytes(gzip.compress(CLEAN.encode())[:-9])
    messages = lcsk("run", "--sequences", "a.fa", "cut.fa", "b.fa", "gone.fa", "--keep-going",
                    "-o", "r.h5", code=3).stderr
    assert "cut.fa: truncated or corrupt" in messages and "gone.fa: no such file" in messages
    results = rows(lcsk("export", "r.h5").stdout)
    assert len(results) == 6
    assert [(row["a"], row["b"]) for row in results if row["status"] == "ok"] == [("a", "b")]
    assert all(row["score"] == "NA" for row in results if row["status"] != "ok")


@pytest.mark.parametrize("start, filler, options, cause", [
    (b">a\n", b"A", [], "more than 4,000,000,000 symbols"),
    (b">a\n", b"A", ["--memory", "200M"], "too large for `memory`"),
    (b">a ", b"x", [], "hardly any sequence"),
], ids=["sequence", "memory", "header"])
def test_a_small_file_that_expands_without_end_is_refused_in_little_memory(
        lcsk, tmp_path, start, filler, options, cause):
    compress = COMPRESSORS["zstd"]
    (tmp_path / "endless.fa").write_bytes(compress(start) + compress(filler * (32 << 20)) * 1000)
    (tmp_path / "a.fa").write_text(CLEAN)
    # A process starts with the peak of its parent, so a small one stands between.
    command = ["/usr/bin/time", "-f", "%M", "-o", "peak", PROGRAM, "pair", "a.fa", "endless.fa", *options]
    process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert process.returncode == 2 and "endless.fa" in process.stderr and cause in process.stderr, process.stderr
    assert int((tmp_path / "peak").read_text().split()[-1]) < 1 << 20


def test_few_files_are_open_at_once(lcsk, tmp_path):
    for number in range(200):
        (tmp_path / f"{number}.fa").write_text(f">r\n{random_dna(number, 40)}\n")
    lcsk("run", "--sequences", "0.fa", "--references", ".", "-t", 2, "-o", "r.h5",
         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
    assert len(rows(lcsk("export", "r.h5").stdout)) == 200
