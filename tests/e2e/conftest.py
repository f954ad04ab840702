"""What every end-to-end test shares: the built program, and the real genomes that ./dev unpacks."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LCSK_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "lcsk"
GENOMES = ROOT / "data" / "genomes"
PACKAGE_FOLDER = BUILD / "python"


def has_package():
    """Whether the Python package was built. A sanitized build has none."""
    return any(PACKAGE_FOLDER.glob("lcsk/_core.*.so"))


@pytest.fixture
def lcsk(tmp_path):
    """Runs the program in the test's folder, checks its exit code, and returns the finished process."""

    def run(*arguments, code=0, **options):
        options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 600, **options}
        process = subprocess.run([PROGRAM, *map(str, arguments)], **options)
        assert process.returncode == code, process.stderr
        return process

    return run


def rows(tsv):
    """The rows of a default export, as dictionaries."""
    header, *lines = (line.split("\t") for line in tsv.splitlines())
    return [dict(zip(header, line)) for line in lines]
