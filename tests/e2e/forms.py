"""One genome of two records, written in the many forms that people have it in."""

import bz2
import gzip
import lzma
import subprocess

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


def through(*command):
    return lambda data: subprocess.run(command, input=data, capture_output=True, check=True).stdout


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
    }
    forms = {name: text.encode() for name, text in texts.items()}
    for name, form in TEXT_FORMS.items():
        for text_format, text in (("fasta", CLEAN), ("fastq", texts["fastq"]), ("genbank", texts["genbank"])):
            forms[f"{text_format}_{name}"] = form(text)
    for name, compress in COMPRESSORS.items():
        forms[name] = compress(CLEAN.encode())
        forms[f"{name}_members"] = b"".join(compress(part.encode()) for part in (parts[0], "", parts[1]))
    forms["gzip_twice"] = gzip.compress(forms["gzip"])
    forms["gzip_padded"] = forms["gzip"] + bytes(512)
    forms["zstd_long"] = through("zstd", "--long=30")(CLEAN.encode())
    forms["latin1_header"] = CLEAN.replace("a description", "Zürich").encode("latin-1")
    return forms
