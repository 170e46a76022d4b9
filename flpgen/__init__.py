"""Mixed-integer models of the floor layout problem, as MPS and LP files for any solver.

The names in `__all__` are the public API; the modules behind them are not. Each is imported on first
use, so that an export loads nothing it does not need.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from flpgen._version import __version__

if TYPE_CHECKING:
    from flpgen.api.checking import check
    from flpgen.api.describing import Info, info
    from flpgen.api.exporting import export
    from flpgen.api.modelling import build_model
    from flpgen.api.plotting import plot
    from flpgen.api.reading import read_layout
    from flpgen.api.solving import solve
    from flpgen.api.writing import write_layout, write_report
    from flpgen.errors import FlpgenError, FlpgenWarning, InputError, NoLayoutError, SolverError
    from flpgen.formulations.options import Options
    from flpgen.layout.check import Report
    from flpgen.layout.placed import Layout, Placement
    from flpgen.layout.result import Result
    from flpgen.library.bench import bench_library
    from flpgen.library.build import build_library
    from flpgen.library.families import generate
    from flpgen.library.solve import solve_library
    from flpgen.library.verify import verify_library
    from flpgen.problem.instance import Instance
    from flpgen.problem.parts import Box, Floor, Flow, Rectangle, Terminal
    from flpgen.problem.rules import Adjacent, Apart, Near
    from flpgen.readers.reading import read_instance
    from flpgen.readers.saving import write_instance

_HOMES = {
    "api.checking": "check",
    "api.describing": "Info info",
    "errors": "FlpgenError FlpgenWarning InputError NoLayoutError SolverError",
    "api.exporting": "export",
    "api.modelling": "build_model",
    "formulations.options": "Options",
    "problem.instance": "Instance",
    "layout.check": "Report",
    "api.plotting": "plot",
    "layout.placed": "Layout Placement",
    "api.writing": "write_layout write_report",
    "library.bench": "bench_library",
    "library.build": "build_library",
    "library.families": "generate",
    "library.solve": "solve_library",
    "library.verify": "verify_library",
    "problem.parts": "Box Floor Flow Rectangle Terminal",
    "problem.rules": "Adjacent Apart Near",
    "readers.reading": "read_instance",
    "readers.saving": "write_instance",
    "layout.result": "Result",
    "api.reading": "read_layout",
    "api.solving": "solve",
}

__all__ = [
    "Adjacent",
    "Apart",
    "Box",
    "Floor",
    "Flow",
    "FlpgenError",
    "FlpgenWarning",
    "Info",
    "InputError",
    "Instance",
    "Layout",
    "Near",
    "NoLayoutError",
    "Options",
    "Placement",
    "Rectangle",
    "Report",
    "Result",
    "SolverError",
    "Terminal",
    "__version__",
    "bench_library",
    "build_library",
    "build_model",
    "check",
    "export",
    "generate",
    "info",
    "plot",
    "read_instance",
    "read_layout",
    "solve",
    "solve_library",
    "verify_library",
    "write_instance",
    "write_layout",
    "write_report",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"flpgen.{module}"), name)
        raise AttributeError(f"module 'flpgen' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
