"""Read a CSV file of measurements from a paper's folder."""

import csv
import re
from pathlib import Path
from typing import Any

from liebig.errors import InputError
from liebig.files.document import scalar
from liebig.files.text import MAX_TABLE_BYTES, read_text


def read_data(path: Path) -> dict[str, list[Any]]:
    """Return the columns of a CSV file, by heading.

    Where semicolons or tabs separate the columns, numbers may have a decimal comma.
    """
    lines = read_text(path, MAX_TABLE_BYTES).splitlines(keepends=True)
    separator = max("\t;,", key="".join(lines).strip().partition("\n")[0].count)
    reader = csv.reader(lines, delimiter=separator)
    rows = (cells for row in reader if any(cells := [cell.strip() for cell in row]))
    table: dict[str, list[Any]] = {name: [] for name in next(rows, [])}
    for row in rows:
        if len(row) != len(table):
            raise InputError(
                f"{path}, line {reader.line_num}: has {len(row)} cells under {len(table)} "
                "different headings. Give every row one cell for each."
            )
        for column, text in zip(table.values(), row, strict=True):
            decimal = separator != "," and re.fullmatch(r"[-+−]?\d*,\d+([eE][-+]?\d+)?", text)
            column.append(scalar(text.replace(",", ".") if decimal else text))
    return table
