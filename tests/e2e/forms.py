"""One genome of two records, written in the many forms that people have it in."""

import bz2
import gzip
import lzma
import subprocess
import zlib

from samples import random_dna


def wrap(text, width=70):
    return "".join(text[start:start + width] + "\n" for start in range(0, len(text), width))


def numbered(text):
    def blocks(start):
        return " ".join(text[place:place + 10] for place in range(start, min(start + 60, len(text)), 10))
    return "".join(f"{start + 1:9} {blocks(start)}\n" for start in range(0, len(text), 60))


def fasta(records, lines=wrap):
    return "".join(f">{name} a description\n{lines(text)}" for name, text in records.items())


def fastq(records):
    return "".join(f"@{name}\n{text}\n+\n{first}{'I' * (len(text) - 1)}\n"
                   for (name, text), first in zip(records.items(), "@>"))


def genbank(records):
    return "".join(f"LOCUS       {name}   {len(text)} bp    DNA     linear   BCT 01-JAN-2020\n"
                   f'FEATURES             Location/Qualifiers\n     CDS             1..9\n'
                   f'{" " * 21}/translation="MKV"\n'
                   f"ORIGIN      \n{numbered(text.lower())}//\n" for name, text in records.items())


def embl(records):
    def lines(text):
        return "".join(f"    {line[9:]:<66}{min(60 * count, len(text)):>10}\n"
                       for count, line in enumerate(numbered(text.lower()).splitlines(), 1))
    return "".join(f"ID   {name}; SV 1; linear; genomic DNA; STD; PRO; {len(text)} BP.\nXX\nFT   CDS             1..9\n"
                   f"SQ   Sequence {len(text)} BP;\n{lines(text)}//\n" for name, text in records.items())


def gff_annotation(records):
    return "##gff-version 3\n" + "".join(
        f"##sequence-region {name} 1 {len(text)}\n{name}\t.\tCDS\t1\t9\t.\t+\t0\tID=g;note=5'>3'\n"
        for name, text in records.items())


def gff(records):
    return gff_annotation(records) + "##FASTA\n" + fasta(records)


def through(*command):
    return lambda data: subprocess.run(command, input=data, capture_output=True, check=True).stdout


def with_header_checksum(packed, error=0):
    header = packed[:3] + b"\x0a" + packed[4:10] + b"a.fa\0"
    return header + (zlib.crc32(header) & 0xFFFF ^ error).to_bytes(2, "little") + packed[10:]


COMPRESSORS = {"gzip": gzip.compress, "bgzip": through("bgzip"), "xz": lzma.compress, "bzip2": bz2.compress,
               "zstd": through("zstd")}

# What editors and systems do to any text.
TEXT_FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no_last_newline": lambda text: text.rstrip("\n").encode(),
    "blank_lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
    "trailing_spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16_big_endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf16_unmarked": lambda text: text.encode("utf-16-le"),
    "utf32": lambda text: text.encode("utf-32"),
    "gzip": lambda text: gzip.compress(text.encode()),
}

RECORDS = {"one": random_dna(1, 90_000), "two": random_dna(2, 1_003)}
CLEAN = fasta(RECORDS)


def sequence_forms():
    """By name, the bytes of files that all hold RECORDS."""
    parts = [fasta({name: text}) for name, text in RECORDS.items()]
    texts = {
        "lower": fasta(RECORDS, lambda text: wrap(text.lower())),
        "mixed": fasta(RECORDS, lambda text: wrap(text.replace("A", "a").replace("G", "g"))),
        "rna": fasta(RECORDS, lambda text: wrap(text.replace("T", "U").replace("UU", "Uu"))),
        "unwrapped": fasta(RECORDS, lambda text: text + "\n"),
        "numbered": fasta(RECORDS, numbered),
        "tabs": fasta(RECORDS, lambda text: numbered(text).replace(" ", "\t")),
        "no_break_spaces": fasta(RECORDS, lambda text: numbered(text).replace(" ", "\u00a0")),
        "aligned": fasta(RECORDS, lambda text: wrap("--" + text.replace("CG", "C---G").replace("TA", "T..A"))),
        "comments": "; made by hand\n" + fasta(RECORDS, lambda text: ";ACGT\n" + wrap(text).replace("\n", "\n;c\n", 3)),
        "space_before_name": CLEAN.replace(">", "> "),
        "joined_without_newline": parts[0].rstrip() + parts[1],
        "joined_with_boms": "".join("\ufeff" + part for part in parts),
        "fastq": fastq(RECORDS),
        "genbank": genbank(RECORDS),
        "genbank_with_gaps": genbank({name: text.replace("ACGT", "AC-GT") for name, text in RECORDS.items()}),
        "embl": embl(RECORDS),
        "gff": gff(RECORDS),
        "gff_without_directives": "".join(line for line in gff(RECORDS).splitlines(True) if line[0] != "#"),
        "gff_of_a_region": gff(RECORDS).replace("1 90000", "5 800"),
    }
    forms = {name: text.encode() for name, text in texts.items()}
    for name, form in TEXT_FORMS.items():
        for text_format in ("fasta", "fastq", "genbank", "embl", "gff"):
            forms[f"{text_format}_{name}"] = form(texts.get(text_format, CLEAN))
    for name, compress in COMPRESSORS.items():
        forms[name] = compress(CLEAN.encode())
        forms[f"{name}_members"] = b"".join(compress(part.encode()) for part in (parts[0], "", parts[1]))
    forms["gzip_twice"] = gzip.compress(forms["gzip"])
    forms["gzip_padded"] = forms["gzip"] + bytes(512)
    forms["gzip_header_checksum"] = with_header_checksum(forms["gzip"])
    forms["xz_padded"] = bytes(8).join(lzma.compress(part.encode()) for part in parts)
    forms["zstd_long"] = through("zstd", "--long=30")(CLEAN.encode())
    forms["latin1_header"] = CLEAN.replace("a description", "Zürich").encode("latin-1")
    return forms
