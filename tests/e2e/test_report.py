"""The report, driven in headless Chromium."""

import html
import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import rows
from samples import mutated, random_dna, write_family, write_fasta

DRIVER = Path(__file__).with_name("report_driver.js").read_text()


def browse(page, grid, search_for):
    """What report_driver.js sees, when it visits `grid` rows and columns of the map."""
    setup = f"<script>pageErrors = []; onerror = (error) => pageErrors.push(error); grid = {list(grid)};"
    setup += f"searchFor = {json.dumps(search_for)};</script>"
    driven = page.with_name("driven.html")
    driven.write_text(page.read_text().replace("<body>", "<body>" + setup) + f"<script>{DRIVER}</script>")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", *offline,
               f"--user-data-dir={page.parent / 'profile'}", "--window-size=1400,1000", "--virtual-time-budget=600000",
               "--dump-dom", driven.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True).stdout
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*)</pre>', dom)[1]))
    assert seen["errors"] == []
    return seen


def test_every_part_of_a_report_with_chains(lcsk, tmp_path):
    markup = "<img src=x onerror=pageErrors.push(1)><!--&amp;"
    write_family(tmp_path / "genomes")
    (tmp_path / "genomes" / "close.fa").rename(tmp_path / "genomes" / f"{markup}.fa")
    (tmp_path / "genomes" / "stranger.fa").rename(tmp_path / "genomes" / "between.fa")
    lcsk("run", "--sequences", "genomes", "--measure", "ani", "--chains", "-o", "r.h5")
    lcsk("report", "r.h5", "-o", "r.html")
    assert not re.search(r"""(src|href)=["']|@import|fetch\(""", (tmp_path / "r.html").read_text())
    seen = browse(tmp_path / "r.html", (5, 5), "DRAFT")

    cells = {tuple(cell["hover"][:2]): cell for cell in seen["cells"]}
    table = rows(lcsk("export", "r.h5").stdout)
    for row in table:
        expected = "No value: too little aligns" if row["ani"] == "NA" else f"ANI (%): {row['ani']}"
        assert cells[row["a"], row["b"]]["hover"][2] == cells[row["b"], row["a"]]["hover"][2] == expected
    order = [cell["hover"][1] for cell in seen["cells"][:5]]
    assert order.index("between") in (0, 4) and abs(order.index("ancestor") - order.index(markup)) == 1
    draft = cells["ancestor", "draft"]
    assert draft["strands"] == 1 and "ordered and turned" in draft["caption"] and "Score" in draft["values"]
    assert "ordered and turned" not in cells["ancestor", markup]["caption"]

    nearest = next(row for row in table if (row["a"], row["b"]) == ("ancestor", "draft"))
    shares = f"{float(nearest['aligned_b']):.1f}% / {float(nearest['aligned_a']):.1f}%"
    assert seen["found"][:-1] == ["draft", "1", "12,000", "3", "ancestor", nearest["ani"], shares]
    assert "--measure ani" in seen["parameters"]
    assert markup in ElementTree.fromstring(seen["svg"]).itertext()
    assert bytes(seen["png"]) == b"\x89PNG"


def test_a_large_report_says_what_it_leaves_out(lcsk, tmp_path):
    roots = [random_dna(seed, 60) for seed in range(3)]
    write_fasta(tmp_path / "genes.fa", *(mutated(roots[seed % 3], seed, 0.03) for seed in range(2600)))
    (tmp_path / "known.fa").write_text("".join(f"></script>{seed}\n{root}\n" for seed, root in enumerate(roots)))
    lcsk("run", "--sequences", "genes.fa", "--references", "known.fa", "--unit", "record", "-k", "8", "-o", "r.h5")
    left_out = "the first 2500 of 2600 sequences"
    assert left_out in lcsk("report", "r.h5", "-o", "r.html").stderr
    seen = browse(tmp_path / "r.html", (6, 3), "contig_2600")

    assert left_out in seen["warnings"][0]
    values = {(row["a"], row["b"]): row["similarity"] for row in rows(lcsk("export", "r.h5").stdout)}
    for cell in seen["cells"]:
        a, b, text = cell["hover"]
        assert text == f"LCSk similarity: {values[a, b]}" and "--chains" in cell["caption"]
    assert (seen["found"][0], seen["found"][3]) == ("contig_2600", "</script>1")
    families = [{int(text[7:]) % 3 for text in seen[view] if text.startswith("contig_")}
                for view in ("labels", "zoomedLabels")]
    assert [len(found) for found in families] == [0, 1]


def drawn(svg):
    """The place, text and colour of everything in a figure."""
    root = ElementTree.fromstring(svg)
    found = []
    for node in list(root.iter())[2:]:
        kind = node.tag.split("}")[1]
        if kind in ("text", "rect", "path", "circle"):
            place = " ".join(node.get(name, "") for name in "transform d x y cx cy width height font-size".split())
            colour = node.get("stroke") or node.get("fill") or root.get("fill")
            found.append((kind, node.text, colour, [float(number) for number in re.findall(r"-?[\d.]+", place)]))
    return found


def assert_same_figure(saved, written):
    for one, other in zip(drawn(saved), drawn(written), strict=True):
        assert one[:2] == other[:2] and one[3] == pytest.approx(other[3], abs=0.02)
        # The page keeps four decimals of a value, which may be the next shade's.
        if one[2] != other[2]:
            assert list(bytes.fromhex(one[2][1:])) == pytest.approx(list(bytes.fromhex(other[2][1:])), abs=3)


def test_the_page_of_genomes_without_scores(lcsk, tmp_path):
    """The query's plasmid is in a stranger too, and a distant relative has only an unsure identity."""
    chromosome, plasmid = random_dna(1, 30_000), random_dna(2, 8_000)
    for name, records in {"query": [chromosome, plasmid], "species": [mutated(chromosome, 3, 0.02)],
                          "carrier": [random_dna(4, 25_000), plasmid], "distant": [mutated(chromosome, 5, 0.215)],
                          "alone": [random_dna(6, 9_000)]}.items():
        write_fasta(tmp_path / "g" / f"{name}.fa", *records)
    (tmp_path / "labels.csv").write_text("file,host\nquery.fa,<b>&amp;\nspecies.fa,cow\n")
    lcsk("run", "--sequences", "g", "--measure", "ani", "--no-scores", "--chains", "-o", "r.h5")
    for name in ("r.html", "r.svg"):
        assert "no row for 3 of the 5" in lcsk("report", "r.h5", "--labels", "labels.csv", "-o", name).stderr
    seen = browse(tmp_path / "r.html", (5, 5), "query")

    cells = {tuple(cell["hover"][:2]): cell for cell in seen["cells"]}
    assert cells["query", "distant"]["hover"][2].endswith("(unsure)") and "~78" in seen["labels"]
    assert "unsure" not in cells["query", "species"]["hover"][2] and cells["query", "species"]["strands"] == 1
    assert not {"Score", "Similarity"} & set(cells["query", "species"]["values"])
    assert seen["found"][4] == "species" and seen["found"][6].startswith("78.9% / ")
    assert re.fullmatch(r"distant 78.\d+ \(unsure\), .*carrier 100.00, 21% / 24%", seen["found"][7])
    assert seen["clusters"][:3] == ["1", "2", "query"] and len(seen["clusters"]) == 12
    assert {"query", "species"} <= set(seen["clusterLabels"]) and "carrier" not in seen["clusterLabels"]

    left, right = seen["identityTicks"]["80"], seen["identityTicks"]["100"]
    plotted = sorted(80 + 20 * (x - left) / (right - left) for x, _ in seen["identityPoints"])
    identities = sorted(float(row["ani"]) for row in rows(lcsk("export", "r.h5").stdout) if row["ani"] != "NA")
    assert plotted == pytest.approx(identities, abs=0.05) and "unsure" in seen["identityLabels"]
    assert "<b>&amp;" in seen["labels"]
    assert_same_figure(seen["svg"], (tmp_path / "r.svg").read_text())


@pytest.mark.parametrize("references", [[], ["--references", "known.fa"]])
def test_a_saved_figure_of_200_genomes_has_their_names(lcsk, tmp_path, references):
    roots = [random_dna(seed, 600) for seed in range(8)]
    write_fasta(tmp_path / "g.fa", *(mutated(roots[seed % 8], 10 + seed, 0.01) for seed in range(200)))
    (tmp_path / "known.fa").write_text("".join(f">known_{seed}\n{root}\n" for seed, root in enumerate(roots)))
    (tmp_path / "labels.tsv").write_text("name\tkind\ng\tnew\nknown\told\n")
    lcsk("run", "--sequences", "g.fa", *references, "--unit", "record", "--measure", "ani", "--screen", "-o", "r.h5")
    for name in ("r.html", "r.svg"):
        lcsk("report", "r.h5", "--labels", "labels.tsv", "-o", name)
    seen = browse(tmp_path / "r.html", (1, 1), "")
    assert {f"contig_{number + 1}" for number in range(200)} <= set(ElementTree.fromstring(seen["svg"]).itertext())
    assert_same_figure(seen["svg"], (tmp_path / "r.svg").read_text())
