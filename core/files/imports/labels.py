"""A column's texts as labels, whatever their letter case."""

import numpy as np

from core.files.tables.table import TableColumn
from core.history.log import Labels


def labels_of(column: TableColumn | None, rows: int) -> Labels:
    if column is None:
        return Labels([], np.full(rows, -1))
    counts = np.bincount(column.codes, minlength=len(column.texts)).tolist()
    index: dict[str, int] = {}
    names: list[tuple[int, str]] = []
    codes = []
    for text, count in zip(column.texts, counts, strict=True):
        codes.append(code := index.setdefault(text.casefold(), len(index)) if text else -1)
        if code == len(names):
            names.append((count, text))
        elif code >= 0 and count > names[code][0]:  # the commonest spelling is shown
            names[code] = count, text
    return Labels([name for _, name in names], column.spread(codes))
