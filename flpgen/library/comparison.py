"""The studies of an archive that share a time limit, side by side in one table and one performance profile."""

from __future__ import annotations

from collections import Counter
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from flpgen.files import write_each, write_text
from flpgen.library.journal import Record
from flpgen.library.profile import draw_profile, time_ratios
from flpgen.library.reports import markdown

_STATUSES = ("optimal", "feasible", "unknown", "infeasible", "invalid", "wrong", "crashed")
#: Seconds that are added to each time in a geometric mean, so that the shortest runs do not decide it.
_SHIFT = 1.0


def comparison_files(folder: Path, time_limit: float) -> tuple[Path, Path]:
    """The table and the profile, in the folder that holds the studies."""
    return folder / f"solvers-{time_limit:g}s.md", folder / f"solvers-{time_limit:g}s.svg"


def write_comparison(folder: Path, time_limit: float, studies: dict[Path, list[Record]]) -> None:
    """On the files that every solver has run. What there is no longer ground for is removed."""
    table, profile = comparison_files(folder, time_limit)
    suffix = f"-{time_limit:g}s"
    solvers = {
        study.name.removesuffix(suffix): {record["file"]: record for record in records}
        for study, records in studies.items()
        if study.name.endswith(suffix) and records
    }
    counts = Counter(file for runs in solvers.values() for file in runs)
    shared = [file for file, count in counts.items() if count == len(solvers)]
    if len(solvers) < 2 or not shared:
        table.unlink(missing_ok=True)
        profile.unlink(missing_ok=True)
    if len(solvers) < 2:
        return
    title = f"Solvers under a limit of {time_limit:g} s"
    if not shared:
        write_text(table, f"## {title}\n\nNo file has been run by all of {', '.join(solvers)}.\n")
        return
    problems = [{solver: runs[file] for solver, runs in solvers.items()} for file in shared]
    about = (
        f"Runs by status, on the {len(shared)} of {len(counts)} files that every solver has run. The mean time is "
        f"geometric with a shift of {_SHIFT:g} s, and counts the limit for a run that is not optimal."
    )
    rows = [_row(solver, problems, ratios, time_limit) for solver, ratios in time_ratios(problems).items()]
    write_each(
        partial(write_text, table, markdown(title, about, ["solver", *_STATUSES, "fastest", "mean time"], rows)),
        partial(draw_profile, profile, title, problems, "solver", "files"),
    )


def _row(solver: str, problems: list[dict[str, Record]], ratios: list[float], time_limit: float) -> list[str]:
    runs = [each[solver] for each in problems]
    statuses = Counter(run["status"] for run in runs)
    times = [run["time"] if run["status"] == "optimal" else time_limit for run in runs]
    mean = geometric_mean(seconds + _SHIFT for seconds in times) - _SHIFT
    return [solver, *(str(statuses[status]) for status in _STATUSES), str(ratios.count(1.0)), f"{mean:.2f}"]
