"""Label tables are matched to genomes as quality tables are, and no cell changes its column without a word."""

import re

import pytest
from samples import random_dna, write_fasta


@pytest.fixture
def figure(lcsk, tmp_path):
    """Draws three genomes with a table of labels, and returns the figure's texts and the messages."""
    for name in ["x", "y", "GCF_000146795.2_A"]:
        write_fasta(tmp_path / "g" / f"{name}.fa", random_dna(name, 300))
    lcsk("run", "--sequences", "g", "-o", "r.h5")

    def draw(table):
        (tmp_path / "l.csv").write_text(table)
        said = lcsk("report", "r.h5", "--labels", "l.csv", "-o", "f.svg").stderr
        return re.findall(r">([^<>]*)</text>", (tmp_path / "f.svg").read_text()), said

    return draw


@pytest.mark.parametrize("heading", ["genome", "Probe"])
def test_a_row_with_too_many_cells_gets_a_warning(figure, heading):
    texts, said = figure(f"{heading},site\nx,Oslo\ny,Paris, France\n")
    assert "l.csv:3: the row has 3 cells and the header 2" in said and {"site", "Oslo"} <= set(texts)


def test_row_names_need_no_heading(figure):
    texts, said = figure('"strain" "site"\n"x" "K12" "Oslo"\n"y" "B" "Rome"\n"GCF_000146795.2" "C" "Rome"\n')
    assert {"strain", "site"} <= set(texts) and "column 3" not in texts and said == ""


def test_a_repeated_heading_gets_a_warning(figure):
    texts, said = figure("genome,host,Host\nx,cow,pig\ny,hen,hen\n")
    assert 'l.csv: columns 2 and 3 ("Host") have the same heading' in said and "Host (column 3)" in texts


def test_accents_stored_two_ways_are_one_label(figure):
    texts, _ = figure("genome,site\nx,Vi\u1ec7t\ny,Vie\u0323\u0302t\n")
    assert [text for text in texts if text.startswith("Vi")] == ["Vi\u1ec7t"]


def test_a_twin_is_found_far_down_a_table_without_a_header(figure):
    others = "".join(f"GB_GCA_{number:09}.1\ttaxon {number}\n" for number in range(300))
    texts, said = figure(others + "GB_GCA_000146795.3\tthe twin\n")
    assert "the twin" in texts and "l.csv:301: GCA_000146795.3 was taken for GCF_000146795.2_A" in said
