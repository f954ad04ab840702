"""A few of the benchmark's kills at random moments."""

import importlib

import pytest
from conftest import BUILD, ROOT
from test_cluster import needs_mpi


@pytest.mark.parametrize("victim, count", [("runs", 8), ("indexing", 12), pytest.param("ranks", 2, marks=needs_mpi)])
def test_kills_lose_nothing(tmp_path, monkeypatch, victim, count):
    monkeypatch.syspath_prepend(ROOT / "tests" / "bench")
    monkeypatch.setenv("LCSK_BUILD", str(BUILD))
    killer = importlib.import_module("kills").Killer(tmp_path)
    getattr(killer, f"kill_{victim}")(count)
