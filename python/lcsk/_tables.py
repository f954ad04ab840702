"""Makes DataFrames. pandas takes half a second to load, so it is loaded only when one is wanted."""

from __future__ import annotations

import csv
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

# Exports that are tables with a header, but not of pairs.
OTHER_TABLES = ("matrix", "chains", "skani")


def load_pandas() -> None:
    importlib.import_module("pandas")


def frame_of(columns: list[tuple[str, str, list[str], Any]]) -> DataFrame:
    """The columns get the types that read_csv would give them, so a count with missing values is a float."""
    import numpy
    import pandas

    arrays = {}
    for name, kind, texts, cells in columns:
        if kind == "text":
            rows = numpy.nan_to_num(cells, nan=len(texts)).astype(numpy.intp)
            arrays[name] = numpy.array([text or numpy.nan for text in (*texts, "")], dtype=object)[rows]
        else:
            arrays[name] = cells.astype(numpy.int64) if kind == "count" and not numpy.isnan(cells).any() else cells
    return pandas.DataFrame(arrays, copy=False)


def read_export(path: str, form: str) -> DataFrame:
    """Reads one of OTHER_TABLES. Names stay text, even "NA" and "007"."""
    import pandas

    with open(path, errors="surrogateescape") as file:
        header = file.readline().rstrip("\n").split("\t")
        text_columns = {"matrix": [0], "chains": [0, 1, 2], "skani": [0, 1, 5, 6]}[form]
        places = range(len(header))
        table = pandas.read_csv(file, sep="\t", names=places, quoting=csv.QUOTE_NONE, keep_default_na=False,
                                dtype=dict.fromkeys(text_columns, str),
                                na_values={place: ["NA"] for place in places if place not in text_columns})
    if form != "matrix":
        return table.set_axis(header, axis="columns")
    return table.set_index(0).rename_axis(None).set_axis(header[1:], axis="columns")
