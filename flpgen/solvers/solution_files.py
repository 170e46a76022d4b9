"""Solvers' solution files, recognised by content, as column values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from flpgen.errors import InputError, NoLayoutError, quote

_FLAGS = re.MULTILINE | re.IGNORECASE


class Solution(NamedTuple):
    values: dict[str, float]
    objective: float | None
    #: The significant digits that the writer prints.
    digits: int = 15


def _number(text: str, place: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{quote(text)} is not a number; is the file damaged?", place) from None


def _objective(pattern: str, text: str) -> float | None:
    found = re.search(pattern + r"\s*+([-+.\deE]++)", text, _FLAGS)
    return _number(found[1], "objective") if found else None


def _values(text: str, pattern: str, section: tuple[int, int] | None = None) -> dict[str, float]:
    """The (name, value) matches of a pattern in a stretch of the text."""
    values: dict[str, float] = {}
    line, position = 1, 0
    for found in re.compile(pattern, re.MULTILINE).finditer(text, *(section or (0, len(text)))):
        line, position = line + text.count("\n", position, found.start(1)), found.start(1)
        if found[1] in values:
            raise InputError(
                f"the column {quote(found[1])} is given twice; keep one solution in the file", f"line {line}"
            )
        values[found[1]] = _number(found[2], f"line {line}")
    return values


def _section(text: str, opening: str, closing: str) -> tuple[int, int]:
    if not (first := re.search(opening, text, _FLAGS)):
        raise InputError("the table of columns is missing; is the file cut off?")
    last = re.compile(closing, _FLAGS).search(text, first.end())
    return first.end(), last.start() if last else len(text)


def _no_solution(solver: str, status: str) -> NoLayoutError:
    if re.search("infeasible|empty", status, re.IGNORECASE):
        return NoLayoutError(f"{solver} found the model infeasible ({quote(status)}), so the file holds no layout")
    return NoLayoutError(f"{solver} ended with no solution ({quote(status, 80)}), so the file holds no layout")


def _cbc(text: str) -> Solution:
    status = text.lstrip().partition(" - objective value")[0].rpartition("\n")[2].strip()
    if "continuous used" in status:
        raise NoLayoutError(
            "CBC stopped with no integer solution: the file holds only a relaxation's values, not a layout"
        )
    if not re.match("optimal|stopped|feasible", status, re.IGNORECASE):
        raise _no_solution("CBC", status)
    values = _values(text, r"^[ \t*]*+\d++[ \t]++([A-Za-z]\S*+)[ \t]++(\S++)")
    return Solution(values, _objective(" - objective value", text), 8)


def _highs(text: str) -> Solution:
    words = re.search(r"model status\s*+(.*)\s*+# primal solution values\s*+(\w*)", text, _FLAGS)
    if not words:
        raise InputError("this is not HiGHS's usual solution style; leave write_solution_style at 0")
    if words[2].lower() != "feasible" or "infeasible" in words[1].lower():
        raise _no_solution("HiGHS", words[1].strip())
    values = _values(text, r"^[ \t]*+(\S++)[ \t]++(\S++)", _section(text, "^# columns.*", "^#"))
    return Solution(values, _objective("^objective ", text))


def _scip(text: str) -> Solution:
    if "no solution available" in text:
        status = re.search("solution status:(.*)", text)
        if status:
            raise _no_solution("SCIP", status[1].strip())
        raise NoLayoutError(
            "SCIP has no solution (the model is infeasible, or it stopped too soon), so the file holds no layout"
        )
    return Solution(_values(text, r"^[ \t]*+(\w+_[\d_]++)[ \t]++(\S++)"), _objective("objective value:", text))


def _glpk(text: str) -> Solution:
    status = text.partition("Status:")[2].partition("\n")[0].strip()
    if status not in ("INTEGER OPTIMAL", "INTEGER NON-OPTIMAL", "OPTIMAL", "FEASIBLE"):
        raise _no_solution("GLPK", status)
    # A long name has its figures on the next line. A star or a basis status may come before the value.
    row = r"^ *+\d++ (\S++)\s++(?:(?:\*|B|N[LUFS])\s++)?(\S++)"
    section = _section(text, "No\\. +Column name.*", "^(Integer feasibility|Karush|End of output)")
    return Solution(_values(text, row, section), _objective(r"^Objective:.*?=", text), 6)


def _glpk_raw(text: str) -> Solution:
    raise InputError("GLPK's -w file names no columns; write the solution with -o instead")


def _cplex(text: str) -> Solution:
    # A solution pool lists the incumbent first. Patterns suffice, and expand no entities as XML parsers do.
    first = text.partition("</CPLEXSolution>")[0]
    status = re.search(r'solutionStatusString="([^"]*)"', first)
    if status and re.search("infeasible|no integer|no solution", status[1]):
        raise _no_solution("CPLEX", status[1])
    values = _values(first, r'<variable\s[^<>]*?\bname="([^"]*+)"[^<>]*?\svalue="([^"]*+)"')
    return Solution(values, _objective('objectiveValue="', first))


def _plain(text: str) -> Solution:
    """`name value` lines, which is also Gurobi's layout and lp_solve's."""
    if said := re.search(r"^.{0,40}\binfeasible\b.{0,40}$", text[:2000], _FLAGS):
        raise _no_solution("the solver", said[0].strip())
    pattern = r"""^[ \t"]*+(\w+_[\d_]++)[ \t"]*+[=:,;]?[ \t"]*+([^\s";]++)"""
    columns = text.partition("Actual values of the constraints")[0]
    if not (values := _values(columns, pattern)):
        raise InputError(
            "the format is not recognised; give a solution file of CBC, HiGHS, SCIP, GLPK (-o), Gurobi or CPLEX, "
            "`name value` lines, or layout JSON"
        )
    return Solution(
        values, _objective("(?:# Objective value =|Value of objective function:)", text), _digits(values.values())
    )


def _digits(values: Iterable[float]) -> int:
    """The most significant digits in use. Fewer than six are taken for round numbers, not for rounding."""
    return max([6, *(len(f"{value:.14e}".partition("e")[0].strip("-0").replace(".", "")) for value in values)])


_FORMATS: tuple[tuple[str, Callable[[str], Solution]], ...] = (
    (r"<CPLEXSolution", _cplex),
    (r"^[ \t]*+Model status", _highs),
    (r" - objective value", _cbc),
    (r"^Problem:.*\n+Rows:", _glpk),
    (r"^s (mip|bas|ipt) \d", _glpk_raw),
    (r"^[ \t]*+(objective value:|no solution available|solution status:)", _scip),
)


def parse_solution(text: str) -> Solution:
    """Raises NoLayoutError for a file that says it has no solution, and InputError for an unknown one."""
    return next((read for pattern, read in _FORMATS if re.search(pattern, text[:2000], _FLAGS)), _plain)(text)
