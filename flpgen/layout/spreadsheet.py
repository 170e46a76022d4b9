"""A layout as CSV with one row a box, which a spreadsheet opens without changing a name."""

from __future__ import annotations

import re

import numpy as np

from flpgen.layout.placed import Layout, Placement
from flpgen.problem.instance import Instance
from flpgen.text.labels import marked

#: The figures keep this many digits of the floor's side, so that a wall is at 0 and not at 1e-17.
_DIGITS = 13


def to_csv(instance: Instance, layout: Layout) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8."""
    decimals = max(0, _DIGITS - int(np.floor(np.log10(max(instance.floor)))))

    def figure(value: float) -> str:
        # Given an exponent, Excel would save only three digits.
        return np.format_float_positional(round(value, decimals) + 0.0, trim="-")

    rows = [Placement._fields, *([_cell(box.name), *map(figure, box[1:])] for box in layout.boxes)]
    return "".join(",".join(row) + "\r\n" for row in rows).encode("utf-8-sig")


def _cell(name: str) -> str:
    """Marked as text if need be, and quoted if any separator would cut it."""
    name = marked(name)
    return '"' + name.replace('"', '""') + '"' if re.search(r'[,;|"\t\r\n]', name) else name
