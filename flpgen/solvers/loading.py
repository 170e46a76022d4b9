"""A model straight into a solver in this process, with no file between, and the solver's values back."""

from __future__ import annotations

import math
import os
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.errors import InputError, NoLayoutError, SolverError, in_file, quote, require
from flpgen.milp.model import Block, Model
from flpgen.milp.text import column_names, listed, names
from flpgen.solvers.solution_files import Solution, parse_solution
from flpgen.text.decoding import decode, display_name, read_bytes


class RowMatrix(NamedTuple):
    """The matrix row by row: the entries of each run from its start to the next."""

    names: list[str]
    lower: Floats
    upper: Floats
    starts: Indices
    columns: Indices
    coefficients: Floats


def _linear_rows(model: Model, solver: str) -> RowMatrix:
    if any(block.products for block in model.blocks):
        raise InputError(f"{solver} cannot take quadratic rows; use to_scip, or the area folded", "--area")
    return row_matrix(model.blocks)


def row_matrix(blocks: Sequence[Block]) -> RowMatrix:
    """Without their products."""
    row_names, lower, upper, counts, columns, coefficients = [], [], [], [], [], []
    for block in blocks:
        row_names += listed(names(block.prefixes, block.indices))
        lower.append(np.broadcast_to(-np.inf if block.sense == "L" else block.rhs, block.size))
        upper.append(np.broadcast_to(np.inf if block.sense == "G" else block.rhs, block.size))
        factors = np.broadcast_to(block.coefficients, block.columns.shape).T
        is_entry = factors != 0
        counts.append(is_entry.sum(axis=1))
        columns.append(block.columns.T[is_entry])
        coefficients.append(factors[is_entry])
    starts = np.concatenate([[0], *counts]).cumsum()
    return RowMatrix(row_names, *map(np.concatenate, (lower, upper, [starts], columns, coefficients)))


def integer_mask(model: Model) -> Mask:
    return np.repeat([columns.integer for columns in model.columns], [columns.size for columns in model.columns])


def to_highs(model: Model) -> Any:
    require("highspy", "highs")
    import highspy

    rows, solver = _linear_rows(model, "HiGHS"), highspy.Highs()
    solver.silent()
    sizes = model.num_columns, model.num_rows, len(rows.columns)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    figures = model.costs, model.lower, model.upper, rows.lower, rows.upper
    matrix = rows.starts, rows.columns, rows.coefficients
    if solver.passModel(*sizes, *form, *figures, *matrix, integer_mask(model)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    # Only that call takes arrays in bulk, and only this one names.
    lp = solver.getLp()
    lp.col_names_, lp.row_names_ = listed(column_names(model)), rows.names
    if not model.num_integers:
        lp.integrality_ = []
    solver.passModel(lp)
    solver.resetOptions()
    return solver


def to_mip(model: Model) -> Any:
    import mip

    rows = _linear_rows(model, "python-mip")
    # Left to itself, python-mip takes Gurobi if that is installed.
    solver = mip.Model(solver_name="CBC")
    figures = (part.tolist() for part in (model.lower, model.upper, model.costs, integer_mask(model)))
    variables = [
        solver.add_var(name, lower, upper, cost, mip.INTEGER if is_integer else mip.CONTINUOUS)
        for name, lower, upper, cost, is_integer in zip(listed(column_names(model)), *figures, strict=True)
    ]
    lowers, uppers, starts, columns, coefficients = (part.tolist() for part in rows[1:])
    for name, lower, upper, start, end in zip(rows.names, lowers, uppers, starts, starts[1:], strict=False):
        sense, rhs = ("<", upper) if lower == -np.inf else (">" if upper == np.inf else "=", lower)
        terms = [variables[column] for column in columns[start:end]]
        solver.add_constr(mip.LinExpr(terms, coefficients[start:end], -rhs, sense), name)
    return solver


def to_scip(model: Model) -> Any:
    require("pyscipopt", "scip")
    import pyscipopt
    from pyscipopt.scip import Term

    rows, solver = row_matrix(model.blocks), pyscipopt.Model("flp")
    figures = (part.tolist() for part in (model.lower, model.upper, model.costs, integer_mask(model)))
    variables = []
    for name, lower, upper, cost, is_integer in zip(listed(column_names(model)), *figures, strict=True):
        kind = "C" if not is_integer else "B" if (lower, upper) == (0, 1) else "I"
        variables.append(solver.addVar(name, kind, _finite(lower), _finite(upper), cost))
    lowers, uppers, starts, columns, coefficients = (part.tolist() for part in rows[1:])
    terms = [Term(variable) for variable in variables]
    bodies = [{terms[columns[k]]: coefficients[k] for k in range(start, end)} for start, end in pairwise(starts)]
    first = 0
    for block in model.blocks:
        for one, other, sign in block.products:
            for row, (p, q) in enumerate(zip(one.tolist(), other.tolist(), strict=True), first):
                bodies[row][Term(variables[p], variables[q])] = float(sign)
        first += block.size
    for name, lower, upper, body in zip(rows.names, lowers, uppers, bodies, strict=True):
        solver.addCons(pyscipopt.ExprCons(pyscipopt.Expr(body), _finite(lower), _finite(upper)), name)
    return solver


def _finite(bound: float) -> float | None:
    """PySCIPOpt takes None for no bound."""
    return bound if math.isfinite(bound) else None


def solution_of(source: Any, own: Container[str]) -> Solution:
    """From HiGHS, python-mip, SCIP, a mapping from column names to values, or a solver's solution file.

    `own` has the names of the user's columns.
    """
    if isinstance(source, str | os.PathLike):
        with in_file(name := display_name(source)):
            return parse_solution(decode(read_bytes(source), name), own)
    if isinstance(source, Mapping):
        values = source
    elif hasattr(source, "allVariableNames"):
        values = _of_highs(source)
    elif hasattr(source, "var_by_name"):
        values = _of_mip(source)
    elif hasattr(source, "getBestSol"):
        values = _of_scip(source)
    else:
        solvers = "a highspy.Highs, a mip.Model, a pyscipopt.Model"
        cure = f"give {solvers}, a mapping from column names to values, or a solution file"
        raise InputError(f"found {quote(source)}; {cure}")
    try:
        return Solution({str(name): float(value) for name, value in values.items()}, None)
    except (TypeError, ValueError) as error:
        raise InputError(f"a column's value is no number ({error})") from None


def _of_highs(solver: Any) -> dict[str, float]:
    import highspy

    if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        status = solver.modelStatusToString(solver.getModelStatus())
        raise NoLayoutError(f"HiGHS has no solution: its status is {quote(status)}")
    return dict(zip(solver.allVariableNames(), solver.getSolution().col_value, strict=True))


def _of_scip(solver: Any) -> dict[str, float]:
    if not solver.getNSols():
        raise NoLayoutError(f"SCIP has no solution: its status is {quote(solver.getStatus())}")
    best = solver.getBestSol()
    return {variable.name: solver.getSolVal(best, variable) for variable in solver.getVars()}


def _of_mip(solver: Any) -> dict[str, float]:
    if solver.status.name not in ("OPTIMAL", "FEASIBLE"):
        raise NoLayoutError(f"python-mip has no solution: its status is {solver.status.name}")
    return {variable.name: variable.x for variable in solver.vars}
