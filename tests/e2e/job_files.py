"""Fixtures for the tests of what a job takes from its manifest, lists, tables and folders."""

import h5py
import pytest
from samples import random_dna

PAIRS = [("coli", "aureus"), ("pylori", "coli")]
ALL_PAIRS = [("aureus", "coli"), ("aureus", "pylori"), ("coli", "pylori")]


@pytest.fixture(name="write")
def write_fixture(tmp_path):
    def run(name, content=None):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        content = f">r\n{random_dna(name, 100)}\n" if content is None else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    for name in ("aureus", "coli", "pylori"):
        run(f"g/{name}.fa")
    return run


@pytest.fixture(name="pairs_of")
def pairs_fixture(lcsk, tmp_path):
    """Runs a job from nothing, and gives the names of its pairs. Its warnings are left in `warnings`."""

    def run(*arguments):
        (tmp_path / "r.h5").unlink(missing_ok=True)
        messages = lcsk("run", *arguments, "-o", "r.h5").stderr
        run.warnings = [line for line in messages.splitlines() if "warning" in line]
        with h5py.File(tmp_path / "r.h5") as file:
            names = [name.decode() for name in file["sequences/name"][:]]
            return [(names[a], names[b]) for a, b in zip(file["pairs/a"][:], file["pairs/b"][:])]

    return run


@pytest.fixture(name="refusal")
def refusal_fixture(lcsk, tmp_path):
    def run(*arguments):
        (tmp_path / "r.h5").unlink(missing_ok=True)
        message = lcsk("run", *arguments, "-o", "r.h5", code=2).stderr
        assert not list(tmp_path.glob("r.h5*"))
        return message

    return run
