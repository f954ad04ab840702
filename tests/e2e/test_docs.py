"""The commands and Python lines of the README and the manual run as written, and their links lead somewhere."""

import gzip
import os
import re
import subprocess
import sys

import pytest
from conftest import BUILD, GENOMES, PACKAGE_FOLDER, ROOT, has_package
from jobkit import LOCAL_MPI

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Language and text, but for those that build or install. One that is followed by text shows its output."""
    blocks = re.findall(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", page.read_text(), re.DOTALL | re.MULTILINE)
    return [block for block in blocks if block[0] in ("sh", "python") and not re.search(r"\./dev|\$PWD", block[1])]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run_as_written(page, tmp_path):
    if "lcsk-mpi --" in page.read_text() and not (BUILD / "lcsk-mpi").exists():
        pytest.skip("built without MPI")
    (tmp_path / "genomes").mkdir()
    for name in ("COL", "DH1", "MG1655-K12", "N315"):
        (tmp_path / "genomes" / f"{name}.fasta.gz").symlink_to(GENOMES / f"{name}.fasta.gz")
    for name, text in (("a", b"GATTACAGATTACCA"), ("b", b"GATTACAGGATTACA")):
        (tmp_path / f"{name}.fna.gz").write_bytes(gzip.compress(b">r\n" + 9 * text))
    environment = {**os.environ, **LOCAL_MPI, "PATH": f"{BUILD}:{os.environ['PATH']}",
                   "PYTHONPATH": str(PACKAGE_FOLDER)}

    python = ""
    for language, text, shown in examples(page):
        if language == "python":
            python += text
            if "import lcsk" in python and not has_package():
                continue
        command = [sys.executable, "-c", python] if language == "python" else ["bash", "-ec", text]
        process = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert process.returncode == 0, text + process.stderr
        if shown:
            assert process.stdout.split() == shown.split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
