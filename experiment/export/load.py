# Written by 'tailgate export', and replaced by the next one.
"""Each table in this folder as a pandas data frame, named after its file: measures, ticks and so on.

    from results.load import measures

Types come from dictionary.csv, so true and false are booleans, and an ID such as 007 or NA stays text.
An empty cell is missing, except in text, where it is "". `tables` holds them all by name.
"""

from pathlib import Path

import pandas

_FOLDER = Path(globals().get("__file__", "load.py")).resolve().parent
_DTYPES = {"text": str, "number": "float64", "integer": "Int64", "boolean": "boolean"}


def _read(file, columns):
    types = dict(zip(columns["column"], columns["type"]))
    table = pandas.read_csv(
        _FOLDER / file,
        encoding="utf-8",
        dtype={name: _DTYPES[kind] for name, kind in types.items()},
        keep_default_na=False,
        na_values={name: [""] for name, kind in types.items() if kind != "text"},
        float_precision="round_trip",
    )
    # Text that a spreadsheet would run as a formula was written after an apostrophe.
    for name, kind in types.items():
        if kind == "text":
            table[name] = table[name].str.replace(r"^'([' ]*[-=+@\t\r])", r"\1", regex=True)
    return table


dictionary = pandas.read_csv(_FOLDER / "dictionary.csv", encoding="utf-8", dtype=str, keep_default_na=False)
tables = {Path(file).stem: _read(file, columns) for file, columns in dictionary.groupby("file")}
globals().update(tables)
