"""`info`: a model's size by row family, and its LP bound."""

from __future__ import annotations

import tempfile
from collections import Counter
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from flpgen.errors import note
from flpgen.formulations.options import Options
from flpgen.instance import Instance
from flpgen.modelfile import MAX_NONZEROS, ModelFile
from flpgen.solvers.run import run_solver


@dataclass(frozen=True)
class Info:
    #: The options with every choice spelt out.
    options: Options
    columns: int
    binaries: int
    rows: int
    nonzeros: int
    #: The rows and the nonzeros of each row family.
    families: dict[str, tuple[int, int]]
    #: The optimum of the continuous relaxation, in the instance's units; None if it was not found.
    lp_bound: float | None


def info(
    instance: Instance, options: Options | None = None, *, time_limit: float = 60, max_nonzeros: float = MAX_NONZEROS
) -> Info:
    """Describe the model. The LP bound gets `time_limit` seconds, and 0 leaves it out."""
    file = ModelFile(instance, options, max_nonzeros)
    model, rows, nonzeros = file.model, Counter[str](), Counter[str]()
    for block in model.blocks:
        rows[block.name] += block.size
        nonzeros[block.name] += block.nonzeros
    families = {name: (rows[name], nonzeros[name]) for name in rows}
    bound = _lp_bound(file, time_limit) if time_limit else None
    return Info(
        file.options, model.num_columns, model.num_integers, model.num_rows, model.num_nonzeros, families, bound
    )


def _lp_bound(file: ModelFile, time_limit: float) -> float | None:
    solver = "scip" if file.options.area == "cone" else "highs" if find_spec("highspy") else "cbc"
    if solver == "scip" and not find_spec("pyscipopt"):
        note("the bound of a cone model needs SCIP: pip install pyscipopt")
        return None
    with tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        file.write(path := Path(folder, "model.mps"))
        outcome = run_solver(solver, path, time_limit, relax=True)
    if outcome.status != "optimal" or outcome.objective is None:
        note("the relaxation is infeasible" if outcome.status == "infeasible" else "the LP bound was not found in time")
        return None
    return outcome.objective * file.variables.units.cost
