"""Small seeded genomes, and the runner that module-wide fixtures use."""

import random
import subprocess

from conftest import PROGRAM


def random_dna(seed, length):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def mutated(text, seed, rate):
    dice = random.Random(seed)
    return "".join(dice.choice("ACGT".replace(base, "")) if dice.random() < rate else base for base in text)


def reverse_complement(text):
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


def write_fasta(path, *records):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f">contig_{number}\n{text}\n" for number, text in enumerate(records, 1)))


def family():
    """The records of four related genomes and a stranger, in the order of their names."""
    root = random_dna(1, 12000)
    draft = mutated(root, 3, 0.02)
    return {
        "ancestor": [root],
        "close": [mutated(root, 2, 0.005)],
        "draft": [draft[7000:], reverse_complement(draft[3000:7000]), draft[:3000]],
        "flipped": [reverse_complement(mutated(root, 4, 0.04))[:10000]],
        "stranger": [random_dna(5, 9000)],
    }


def write_family(folder):
    for name, records in family().items():
        write_fasta(folder / f"{name}.fa", *records)


def run_in(folder, *arguments):
    process = subprocess.run([PROGRAM, *map(str, arguments)], cwd=folder, capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    return process.stdout
