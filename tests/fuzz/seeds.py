"""Writes the fuzzers' first inputs into a subfolder of FOLDER for each. A first byte may pick the target's options."""

import bz2
import gzip
import lzma
import struct
import subprocess
import sys
from pathlib import Path

BASES = b"ACGTTGCAacgunNRY" * 6
FASTA = b";note\n>one first\n" + BASES + b"\n10 AC-GT..\n\n>two\n>three\r\nACGT\xc2\xa0AC\r"
SEQUENCES = [
    FASTA,
    BASES + b"\n//\n",
    b">p\nMKVLAEFIPQX*\n",
    b"@r1\nACGT.\n+\n@III>\n@r2\nAC\nGT\n+r2\n>I\nII\n",
    b"LOCUS       one 8 bp\nCONTIG x\nORIGIN\n        1 acgt acgt\n//\n",
    b"ID   one; SV 1; 8 BP.\nXX\nCO   x\nSQ   Sequence 8 BP;\n     acgt acgt   8\n//\n",
    b"##gff-version 3\n##sequence-region a%3B 1 4\na%3B\t.\tCDS\t1\t3\t.\t+\t0\tID=g\n##FASTA\n>a;\nACGT\n",
    b"a\t.\tCDS\t1\t3\t.\t+\t0\tID=g\n>a\nACGT\n",
    b">P1;a\nsome words\nACGTACGTACGTAC*\n",
    b">Feature a\n1\t9\tCDS\n",
    lzma.compress(FASTA) + bytes(4) + lzma.compress(b">more\nAC\n"),
    FASTA.decode().encode("utf-16"),
    FASTA.decode().encode("utf-32-be"),
    gzip.compress(FASTA) + gzip.compress(b">more\nAC\n"),
    bz2.compress(FASTA),
    lzma.compress(FASTA),
    *(subprocess.run([tool], input=FASTA, capture_output=True, check=True).stdout for tool in ("bgzip", "zstd")),
]
JOBS = [
    b'0sequences = ["*.fa"]\nk = 4\noutput = "r.h5"\nshard = "1/2"\nmemory = "1.5G"\ntime_limit = "1h30m"\n',
    b'0pairs = [["a", "b"]]\nmeasure = "ani"\nmin_ani = 95.5\ntime_limit = 11:00:00\nchains = true\nthreads = 2\n',
    b'1path\n# note\na.fa\n"d,e.fa",1\nx\\c.fa\n**/*.{fa,fna}\ny\n',
    b'2My pairs\nquery,reference\na , b,1\n"d,e",x/c\n\n# note\na.fa,y/c.fa # note\n',
    b'2"";"a";"b"\n1;a;b;"two\nlines"\n',
    b"1sep=;\nOur genomes;\n;\nsample;fasta;reads\nS1;a.fa;r.fq\nS2;b.fa;\n",
    b'1"x"\n"1" "a.fa"\n"2" "b.fa"\n',
    b"2# note\tref\tquery\nx\ta\tb\n#N/A\tb\ta\n",
    b"2,0,1\n0,a,b\n1,b,a\n",
    b'2"genome1" "genome2"\n"1" "a" "b"\n',
    b"3===\n  Bin Id   # markers   Completeness\n===\n  a   12   98.5\n",
    b"3#genome,completeness\na,1\ngenome,completeness\n",
    b">a/r1\tb.fa\nb/r2 missing\n",
]
QUALITY = [
    b"---\n  Bin Id   Marker lineage   # genomes   Completeness   Contamination\n---\n  bin.1   k (U)   5   98.5   1\n",
    b"Name\tCompleteness_General\tContamination\tCompleteness_Specific\tCompleteness_Model_Used\n"
    b"bin.1.fa\t90\t1\t80\tGradient Boost (General Model)\n",
    b'genome,completeness,contamination\n/g/x/c.fa,90,1\ny\\c,9e1,0\nr1,none,none\n"in memory",1,200\nc,1,1\n',
    b"accession\tcheckm2_completeness\tcheckm2_contamination\nRS_GCF_000005845.2\t99.9\t0.1\n",
    b';genome;Completeness (%);Contamination\n0;r2;99,5 %;0\n1;r2;99,5;0\n',
]
NO_PART = bytes(10)
ENTRY = b"\1a\1h\2/a\0\1\1\5\6\7\10" + bytes(16) + b"\4\0\0\1\1" + b"\0\3" + bytes(8) + b"\0\1" + bytes(8) + NO_PART
INDEXES = [
    b"e\x28\2\x0a\x1b\1a\x10\1b\x18\0\x10\2\x16" + struct.pack("<13I", 9, *8 * [0], 2, 1, 7, 5),
    b"s" + NO_PART + b"\1\1b\2" + 2 * ENTRY,
    b"h" + struct.pack("<2Q", 1, 1) + b"\1" + 2 * NO_PART,
    b"-\x89lcsk-index\r\n\x1a\n",
]

SEQUENCE_SEEDS = [b"1" + seed for seed in SEQUENCES] + [b"0" + SEQUENCES[2]]
for target, seeds in (("sequences", SEQUENCE_SEEDS), ("job", JOBS), ("index", INDEXES), ("quality", QUALITY)):
    folder = Path(sys.argv[1]) / target
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed{number}").write_bytes(seed)
