"""Solvers' solution files, recognised by content, as column values. `_formats` lists them."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable
from functools import partial
from typing import NamedTuple
from xml.parsers import expat

from flpgen.errors import InputError, NoLayoutError, note, quote
from flpgen.solvers.messages import INFINITY
from flpgen.text.json_text import fields, items, parse

_FLAGS = re.MULTILINE | re.IGNORECASE
#: Most files show their format within this many characters.
_HEAD = 4000
#: A log or long comments may come first, of up to so many. Seeking every format in more would be slow.
_LONGEST_LOG = 5_000_000
#: A column's name and its value, with or without quotes and a separator.
_NAME_VALUE = r"""^[ \t"]*+(\w++)[ \t"]*+[=:,;]?[ \t"]*+([^\s";]++)"""
#: The same after the column's index.
_INDEX_NAME_VALUE = r"^[ \t*]*+\d++[ \t]++([A-Za-z]\S*+)[ \t]++(\S++)"
#: The form of flpgen's own names. Where a format mixes columns with other text, only these and the user's are read.
_INDEXED_NAME = re.compile(r"\w+_\d++")
#: No solver prints fewer significant digits.
_FEWEST_DIGITS = 6
_HIGHS_IMPROVING = r"^[ \t]*+Objective\s++\S++\s++# Columns"
_GUROBI_JSON = r'\A\s*+\{[\s\S]*"SolutionInfo"\s*+:'
#: The codes of Gurobi's `Status` that say that there is no solution to be found.
_GUROBI_FAILURES = {"3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}
_GUROBI_STATUSES = {"2": "optimal", **_GUROBI_FAILURES}
_LP_SOLVE_FAILURE = r"(?:this|the) (?:problem|model) is (?:infeasible|unbounded)|\A\s*+Timeout\s*+\Z"


class Solution(NamedTuple):
    values: dict[str, float]
    objective: float | None
    #: The significant digits that the writer prints.
    digits: int = 15
    #: How the solver ended, in its own words, and its bound on the optimum, if the file has them.
    status: str = ""
    bound: float | None = None


class NoSolutionError(NoLayoutError):
    """The file itself says that it holds no solution. `status` is in the solver's own words."""

    def __init__(self, message: str, status: str = "") -> None:
        super().__init__(message)
        self.status = status


class UnknownFormatError(InputError):
    """The text is no solver's solution file."""


def _number(text: str, place: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{quote(text)} is not a number; is the file damaged?", place) from None


def _objective(pattern: str, text: str) -> float | None:
    found = re.search(pattern + r"\s*+([-+.\deE]++)", text, _FLAGS)
    return _number(found[1], "objective") if found else None


def _bound(pattern: str, text: str) -> float | None:
    found = re.search(pattern + r'[ \t"]*+([-+]?\d[-+.\deE]*+)', text, _FLAGS)
    bound = _number(found[1], "bound") if found else INFINITY
    return bound if abs(bound) < INFINITY else None


def _put(values: dict[str, float], name: str, value: str, place: str) -> None:
    if not name:
        raise InputError("the column has no name; is the file damaged?", place)
    if name in values:
        raise InputError(f"the column {quote(name)} is given twice; keep one solution in the file", place)
    values[name] = _number(value, place)


def _values(
    text: str, pattern: str, section: tuple[int, int] | None = None, own: Container[str] | None = None
) -> dict[str, float]:
    """The (name, value) matches of a pattern in a stretch of the text. With `own`, only flpgen's names and those."""
    values: dict[str, float] = {}
    line, position = 1, 0
    for found in re.compile(pattern, re.MULTILINE).finditer(text, *(section or (0, len(text)))):
        line, position = line + text.count("\n", position, found.start(1)), found.start(1)
        if own is None or found[1] in own or _INDEXED_NAME.fullmatch(found[1]):
            _put(values, found[1], found[2], f"line {line}")
    return values


def _section(text: str, opening: str, closing: str) -> tuple[int, int]:
    if not (first := re.search(opening, text, _FLAGS)):
        raise InputError("the table of columns is missing; is the file cut off?")
    last = re.compile(closing, _FLAGS).search(text, first.end())
    return first.end(), last.start() if last else len(text)


def _last_solution(text: str, opening: str) -> str:
    """A file of improving solutions without all but the last. Its lines keep their numbers."""
    starts = [found.start() for found in re.finditer(opening, text, _FLAGS)]
    if len(starts) < 2:
        return text
    note(f"the file holds {len(starts)} solutions; took the last")
    return "\n" * text.count("\n", 0, starts[-1]) + text[starts[-1] :]


def _no_solution(solver: str, status: str) -> NoSolutionError:
    end = "found the model infeasible" if re.search("infeas|empty", status, re.IGNORECASE) else "ended with no solution"
    return NoSolutionError(f"{solver} {end} ({quote(status, 80)}), so the file holds no layout", status)


def _cbc(text: str) -> Solution:
    status = text.lstrip().partition(" - objective value")[0].rpartition("\n")[2].strip()
    if "continuous used" in status:
        raise NoSolutionError(
            "CBC stopped with no integer solution: the file holds only a relaxation's values, not a layout", status
        )
    # Under any other status, `Status unknown` too, the geometry decides.
    if re.search("infeasible|unbounded", status, re.IGNORECASE):
        raise _no_solution("CBC", status)
    return Solution(_values(text, _INDEX_NAME_VALUE), _objective(" - objective value", text), 8, status)


def _python_mip(text: str) -> Solution:
    """It writes an objective of 0, whatever the solution costs."""
    return Solution(_values(text, _INDEX_NAME_VALUE), None)


def _highs(text: str) -> Solution:
    words = re.search(r"model status\s*+(.*)\s*+# primal solution values\s*+(\w*)", text, _FLAGS)
    if not words:
        raise InputError("HiGHS's `# Primal solution values` is missing; is the file cut off?")
    if words[2].lower() != "feasible" or "infeasible" in words[1].lower():
        raise _no_solution("HiGHS", words[1].strip())
    return _highs_columns(text)._replace(status=words[1].strip(), bound=_bound(r"^[ \t]*+objective_bound", text))


def _highs_columns(text: str) -> Solution:
    values = _values(text, r"^[ \t]*+(\S++)[ \t]++(\S++)", _section(text, "^[ \t]*+# columns.*", "^[ \t]*+#"))
    return Solution(values, _objective(r"^[ \t]*+objective\s", text))


def _highs_improving(text: str) -> Solution:
    return _highs_columns(_last_solution(text, _HIGHS_IMPROVING))


def _highs_pretty(text: str) -> Solution:
    if not (status := re.search("model status:(.*)", text, _FLAGS)):
        raise InputError("HiGHS's `Model status` is missing; is the file cut off?")
    start, end = _section(text, r"Index\s+Status.*", r"^[ \t]*+(Rows|Model status)")
    # The index, perhaps a basis status, the two bounds, the value, perhaps a dual value and a type, and the name.
    status_if_any = r"(?:[A-Z]{2}[ \t]++|(?![A-Z]{2}[ \t]))"
    row = rf"^[ \t]*+\d++[ \t]++{status_if_any}\S++[ \t]++\S++[ \t]++(?=[-+.\d].*[ \t](\S++)[ \t]*+$)(\S++)"
    values = _values(text, row, (start, end))
    if not values or "infeasible" in status[1].lower():
        raise _no_solution("HiGHS", status[1].strip())
    objective, bound = _objective("objective value:", text), _bound("objective bound:", text)
    return Solution(values, objective, _FEWEST_DIGITS, status[1].strip(), bound)


def _scip(text: str, own: Container[str]) -> Solution:
    """Only its interactive shell writes a status."""
    status = found[1].strip() if (found := re.search("solution status:(.*)", text)) else ""
    if "no solution available" in text:
        if status:
            raise _no_solution("SCIP", status)
        raise NoSolutionError(
            "SCIP has no solution (the model is infeasible, or it stopped too soon), so the file holds no layout"
        )
    row = r"^[ \t]*+(?!objective value:|solution status:)(\w++)[ \t]++(\S++)"
    return Solution(_values(text, row, own=own), _objective("objective value:", text), status=status)


def _glpk(text: str) -> Solution:
    status = text.partition("Status:")[2].partition("\n")[0].strip()
    if status not in ("INTEGER OPTIMAL", "INTEGER NON-OPTIMAL", "OPTIMAL", "FEASIBLE"):
        raise _no_solution("GLPK", status)
    # A long name has its figures on the next line. A star or a basis status may come before the value.
    row = r"^ *+\d++ (\S++)\s++(?:(?:\*|B|N[LUFS])\s++)?(\S++)"
    section = _section(text, "No\\. +Column name.*", "^(Integer feasibility|Karush|End of output)")
    return Solution(_values(text, row, section), _objective(r"^Objective:.*?=", text), _FEWEST_DIGITS, status)


def _glpk_raw(text: str) -> Solution:
    raise InputError("GLPK's -w file names no columns; write the solution with -o instead")


def _xml_elements(text: str) -> list[tuple[str, dict[str, str], str]]:
    """The tag, attributes and place of each element of CPLEX's first solution. A pool lists the incumbent first."""
    parser = expat.ParserCreate()
    start = text.index("<")
    lines_before = text.count("\n", 0, start)
    elements: list[tuple[str, dict[str, str], str]] = []
    solutions = 0

    def place() -> str:
        return f"line {lines_before + parser.CurrentLineNumber}"

    def open_element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal solutions
        solutions += tag == "CPLEXSolution"
        if solutions == 1 and tag in ("header", "variable"):
            elements.append((tag, attributes, place()))

    def refuse_entity(*_: object) -> None:
        raise InputError("the XML declares an entity, which no solver does; remove the declaration", place())

    parser.StartElementHandler, parser.EntityDeclHandler = open_element, refuse_entity
    try:
        parser.Parse(text[start : text.rfind(">") + 1], True)
    except expat.ExpatError as error:
        raise InputError(f"invalid XML ({expat.ErrorString(error.code)}); is the file cut off?", place()) from None
    if not solutions:
        raise InputError("this XML holds no CPLEXSolution; give the solution file that CPLEX writes")
    if solutions > 1:
        note(f"the file holds {solutions} solutions; took the first, which is CPLEX's incumbent")
    return elements


def _cplex(text: str) -> Solution:
    values: dict[str, float] = {}
    objective, status = None, ""
    for tag, given, place in _xml_elements(text):
        if tag == "variable":
            _put(values, given.get("name", ""), given.get("value", ""), place)
        elif re.search("infeasible|no integer|no solution", status := given.get("solutionStatusString", "")):
            raise _no_solution("CPLEX", status)
        elif "objectiveValue" in given:
            objective = _number(given["objectiveValue"], place)
    return Solution(values, objective, status=status)


def _gurobi_json(text: str) -> Solution:
    """Some releases put numbers in quotes."""
    top = fields(parse(text), "", None)
    summary = fields(top.get("solutioninfo"), "SolutionInfo", None)
    code = str(summary.get("status"))
    status = _GUROBI_STATUSES.get(code, f"status {code}")
    if code in _GUROBI_FAILURES or "vars" not in top:
        raise _no_solution("Gurobi", status)
    values: dict[str, float] = {}
    for k, entry in enumerate(items(top["vars"], "Vars")):
        column = fields(entry, f"Vars[{k}]", None, required=("varname", "x"))
        _put(values, str(column["varname"]), str(column["x"]), f"Vars[{k}]")
    objective = None if summary.get("objval") is None else _number(str(summary["objval"]), "SolutionInfo.ObjVal")
    return Solution(values, objective, status=status, bound=_bound(r"\A", str(summary.get("objbound"))))


def _xpress(text: str) -> Solution:
    return Solution(_values(text, r"^[ \t]*+C[ \t]++(\S++)[ \t]++(\S++)"), None)


def _lp_solve(text: str, own: Container[str]) -> Solution:
    """It has no word for an optimum, only one for any other solution."""
    if failure := re.search(_LP_SOLVE_FAILURE, text, _FLAGS):
        raise _no_solution("lp_solve", failure[0].strip())
    status = "suboptimal" if re.search("sub-?optimal", text, _FLAGS) else "optimal"
    text = _last_solution(text, "Value of objective function:")
    section = _section(text, "Actual values of the variables.*", r"^\s*+(Actual values|Objective function|Dual value)")
    values = _values(text, _NAME_VALUE, section, own)
    return Solution(values, _objective("Value of objective function:", text), _digits(values.values()), status)


def _name_value(text: str, own: Container[str]) -> Solution:
    """`name value` lines, alone or under Gurobi's comments or MIPLIB's `=obj=`."""
    if said := re.search(r"^.{0,40}(\binfeasible\b|=infeas=).{0,40}$", text[:_HEAD], _FLAGS):
        raise _no_solution("the solver", said[0].strip())
    values = _values(text, _NAME_VALUE, own=own)
    # Solvers want some `=obj=` on a start file, where 0 stands for an objective that is not known.
    objective = _objective("=obj=[,;]?", text) or _objective("# Objective value =", text)
    return Solution(values, objective, _digits(values.values()))


def _digits(values: Iterable[float]) -> int:
    """The most significant digits in use. Fewer than any solver prints are round numbers, not rounding."""
    mantissas = (f"{value:.14e}".partition("e")[0].strip("-0").replace(".", "") for value in values)
    return max([_FEWEST_DIGITS, *map(len, mantissas)])


def _model(text: str) -> Solution:
    raise InputError("this is a model, not a solution; solve it, and give the solution file that the solver writes")


class _Format(NamedTuple):
    #: What marks the format, as a pattern.
    mark: str
    read: Callable[[str], Solution]


def _formats(own: Container[str]) -> tuple[_Format, ...]:
    """The first whose mark is found is taken."""
    return (
        _Format(r"<CPLEXSolution|\A\s*+<[?!]", _cplex),
        _Format(_GUROBI_JSON, _gurobi_json),
        _Format(r"^[ \t]*+Columns\s++Index\s++Status", _highs_pretty),
        _Format(r"^[ \t]*+Model status", _highs),
        _Format(_HIGHS_IMPROVING, _highs_improving),
        _Format(r" - objective value", _cbc),
        _Format(r"^[ \t]*+Feasible solution - objective", _python_mip),
        _Format(r"^Problem:.*\n+Rows:", _glpk),
        _Format(r"^s (mip|bas|ipt) \d", _glpk_raw),
        _Format(r"^[ \t]*+(objective value:|no solution available|solution status:)", partial(_scip, own=own)),
        _Format(f"Actual values of the variables|{_LP_SOLVE_FAILURE}", partial(_lp_solve, own=own)),
        _Format(r"^NAME\b.*\n\s*+(ROWS|OBJSENSE)\b|^Minimize\s++obj:", _model),
        _Format(r"^[ \t]*+NAME\b.*\n\s*+C[ \t]", _xpress),
        _Format(
            r"""^[ \t"]*+\w+_[\d_]++[ \t"]*+[=:,;]?[ \t"]*+[-+.\d]|^[ \t]*+=(obj|infeas)=""",
            partial(_name_value, own=own),
        ),
    )


def is_gurobi_json(text: str) -> bool:
    """The one format that could be taken for layout JSON."""
    return bool(re.search(_GUROBI_JSON, text[:_HEAD], _FLAGS))


def parse_solution(text: str, own: Container[str] = ()) -> Solution:
    """`own` has the names of the columns that the user added to the model.

    Raises NoSolutionError for a file that says it has no solution, and InputError for an unknown or damaged one.
    """
    text = text.replace("\u00a0", " ")
    for stretch in (text[:_HEAD], text[:_LONGEST_LOG]):
        for format in _formats(own):
            if re.search(format.mark, stretch, _FLAGS):
                return format.read(text)
    raise UnknownFormatError(
        "the format is not recognised; give a solution file of CBC, python-mip, HiGHS, SCIP, GLPK (-o), lp_solve, "
        "Gurobi, CPLEX or Xpress (.slx), `name value` lines, layout JSON, or a table of name, x, y, width and height"
    )
