"""A model straight into a solver in this process, with no file between, and the solver's values back."""

from __future__ import annotations

import os
from collections.abc import Container, Mapping
from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.errors import InputError, NoLayoutError, SolverError, in_file, quote, require
from flpgen.milp.model import Model
from flpgen.milp.text import column_names, listed, names
from flpgen.solvers.solution_files import Solution, parse_solution
from flpgen.text.decoding import decode, display_name, read_bytes


class _Rows(NamedTuple):
    """The matrix row by row: the entries of each run from its start to the next."""

    names: list[str]
    lower: Floats
    upper: Floats
    starts: Indices
    columns: Indices
    coefficients: Floats


def _rows(model: Model, solver: str) -> _Rows:
    if any(block.products for block in model.blocks):
        raise InputError(f"{solver} cannot take quadratic rows; write a file for SCIP, or use folded", "--area")
    row_names, lower, upper, counts, columns, coefficients = [], [], [], [], [], []
    for block in model.blocks:
        row_names += listed(names(block.prefixes, block.indices))
        lower.append(np.broadcast_to(-np.inf if block.sense == "L" else block.rhs, block.size))
        upper.append(np.broadcast_to(np.inf if block.sense == "G" else block.rhs, block.size))
        factors = np.broadcast_to(block.coefficients, block.columns.shape).T
        is_entry = factors != 0
        counts.append(is_entry.sum(axis=1))
        columns.append(block.columns.T[is_entry])
        coefficients.append(factors[is_entry])
    starts = np.concatenate([[0], *counts]).cumsum()
    return _Rows(row_names, *map(np.concatenate, (lower, upper, [starts], columns, coefficients)))


def _integers(model: Model) -> Mask:
    return np.repeat([columns.integer for columns in model.columns], [columns.size for columns in model.columns])


def to_highs(model: Model) -> Any:
    require("highspy", "highs")
    import highspy

    rows, solver = _rows(model, "HiGHS"), highspy.Highs()
    solver.silent()
    sizes = model.num_columns, model.num_rows, len(rows.columns)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    figures = model.costs, model.lower, model.upper, rows.lower, rows.upper
    matrix = rows.starts, rows.columns, rows.coefficients
    if solver.passModel(*sizes, *form, *figures, *matrix, _integers(model)) == highspy.HighsStatus.kError:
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

    rows = _rows(model, "python-mip")
    # Left to itself, python-mip takes Gurobi if that is installed.
    solver = mip.Model(solver_name="CBC")
    figures = (part.tolist() for part in (model.lower, model.upper, model.costs, _integers(model)))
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


def solution_of(source: Any, own: Container[str]) -> Solution:
    """From HiGHS, python-mip, a mapping from column names to values, or a solver's solution file.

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
    else:
        cure = "give a highspy.Highs, a mip.Model, a mapping from column names to values, or a solution file"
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


def _of_mip(solver: Any) -> dict[str, float]:
    if solver.status.name not in ("OPTIMAL", "FEASIBLE"):
        raise NoLayoutError(f"python-mip has no solution: its status is {solver.status.name}")
    return {variable.name: variable.x for variable in solver.vars}
