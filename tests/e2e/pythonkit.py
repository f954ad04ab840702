"""What the tests of the Python package share. Importing it skips a module where the package was not built."""

import io
import os
import subprocess
import sys

import pandas
import pytest
from conftest import PACKAGE_FOLDER, has_package
from samples import run_in

if not has_package():
    pytest.skip("built without LCSK_PYTHON", allow_module_level=True)
sys.path.insert(0, str(PACKAGE_FOLDER))


def assert_as_printed(frame, *arguments):
    """The frame holds what the command prints, to its last decimal and with the same types."""
    printed = pandas.read_csv(io.StringIO(run_in(".", *arguments)), sep="\t")
    assert len(printed) > 0
    pandas.testing.assert_frame_equal(frame, printed, rtol=0, atol=5.1e-5)


def start_python(script, folder="."):
    return subprocess.Popen([sys.executable, "-c", script], cwd=folder, text=True, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, env={**os.environ, "PYTHONPATH": str(PACKAGE_FOLDER)})


def run_python(script, folder="."):
    """Runs a script in a new interpreter, which must print nothing on standard error."""
    with start_python(script, folder) as process:
        try:
            stdout, stderr = process.communicate(timeout=300)
        finally:
            process.kill()
    assert (process.returncode, stderr) == (0, "")
    return stdout
