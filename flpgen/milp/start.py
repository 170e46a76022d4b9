"""Start files: a value for every column, in the spelling that a solver takes."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats
from flpgen.milp.model import Model
from flpgen.milp.text import column_names, join, lines, number, numbers

#: No one spelling suits all, and a solver given the wrong one mostly ignores it in silence.
SPELLINGS = {"highs": "plain", "scip": "plain", "gurobi": "plain", "cbc": "indexed", "cplex": "xml"}


def write_start(model: Model, values: Floats, solver: str) -> bytes:
    names = np.array(lines(column_names(model)).split())
    spelt, objective = numbers(values), number(float(model.costs @ values))
    if SPELLINGS[solver] == "plain":
        return f"=obj= {objective}\n".encode() + lines(names, b" ", spelt, b"\n")
    index = np.arange(len(values)).astype("S")
    if SPELLINGS[solver] == "indexed":
        return f"Feasible - objective value {objective}\n".encode() + lines(index, b" ", names, b" ", spelt, b"\n")
    variables = join(b'  <variable name="', names, b'" index="', index, b'" value="', spelt, b'"/>\n')
    return (
        b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<CPLEXSolution version="1.2">\n'
        b' <header problemName="flp" solutionName="start"/>\n <variables>\n'
        + lines(variables)
        + b" </variables>\n</CPLEXSolution>\n"
    )
