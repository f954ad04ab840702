"""Two builds on different releases of HDF5 continue each other's work. `./dev test-conda` names the other one."""

import os
import subprocess

import pytest
from conftest import PROGRAM
from samples import write_family

OTHER = os.environ["LCSK_OTHER_PROGRAM"]


@pytest.mark.parametrize("writer, reader", [(PROGRAM, OTHER), (OTHER, PROGRAM)], ids=["from this", "from the other"])
@pytest.mark.parametrize("measure", ["lcsk", "ani"])
def test_a_file_of_one_build_opens_with_the_other(writer, reader, measure, tmp_path):
    def call(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    write_family(tmp_path / "g")
    job = ["run", "--measure", measure, "--chains", "-o", "r.h5", "--sequences"]
    call(writer, *job, "g/[acd]*")
    call(reader, "verify", "r.h5")
    assert "7 pairs computed, 3 reused" in call(reader, *job, "g").stderr
    call(writer, "run", "--measure", measure, "-o", "alone.h5", "--sequences", "g")
    assert call(writer, "export", "r.h5").stdout == call(writer, "export", "alone.h5").stdout
