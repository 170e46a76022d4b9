"""Priority files: the order in which a solver is to branch on the binaries."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Indices
from flpgen.milp.model import Model
from flpgen.milp.text import lines, names


class _Spelling(NamedTuple):
    lowest_first: bool
    head: bytes = b""
    indent: bytes = b""
    separator: bytes = b" "
    foot: bytes = b""


#: HiGHS, SCIP and GLPK read no such file.
SPELLINGS = {
    "cbc": _Spelling(lowest_first=True, head=b"name,priority\n", separator=b","),
    "gurobi": _Spelling(lowest_first=False),
    "cplex": _Spelling(lowest_first=False, head=b"NAME flp\n", indent=b"    ", foot=b"ENDATA\n"),
}


def write_priorities(model: Model, ranks: Indices, solver: str) -> bytes:
    """A binary's turn is the highest rank among its first two indices, and the lowest turn goes first.

    A user's own integers have no indices. They are left out, and so come last.
    """
    spelling, body = SPELLINGS[solver], b""
    for columns in model.columns:
        if columns.integer and len(columns.members.indices):
            turns = np.tile(ranks[columns.members.indices[:2]].max(axis=0), len(columns.kinds))
            numbers = 1 + (turns if spelling.lowest_first else ranks.max() - turns)
            spelt = np.array(lines(names(columns.kinds, columns.members.indices)).split())
            body += lines(spelling.indent, spelt, spelling.separator, numbers.astype("S"), b"\n")
    return spelling.head + body + spelling.foot
