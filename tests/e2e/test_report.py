"""The report, driven in headless Chromium."""

import html
import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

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
    assert (cells["ancestor", "draft"]["strands"], cells["ancestor", markup]["strands"]) == (2, 1)

    nearest = next(row for row in table if (row["a"], row["b"]) == ("ancestor", "draft"))
    assert seen["found"][:-1] == ["draft", "12,000", "3", "ancestor", nearest["ani"]]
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
