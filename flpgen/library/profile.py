"""Dolan and Moré's performance profile: the share of problems that each rival solves within a factor of the fastest."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from flpgen.errors import note
from flpgen.layout.figures import drawing, printable
from flpgen.library.journal import Record

#: Times are recorded to this many seconds, so a shorter one counts as this.
_RESOLUTION = 1e-3
#: The axis runs on past the last step by this share of its length, so that each curve's end shows.
_MARGIN = 0.08
#: The marks on an axis that is too short to be read by powers of two alone.
_SHORT_AXIS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_LINE_STYLES = ("-", "--", "-.", ":")


def time_ratios(problems: Sequence[dict[str, Record]]) -> dict[str, list[float]]:
    """For each rival, its time over the fastest one's on each problem that it solved. Each has its runs by rival."""
    ratios: dict[str, list[float]] = {rival: [] for runs in problems for rival in runs}
    for runs in problems:
        times = {rival: max(run["time"], _RESOLUTION) for rival, run in runs.items() if run["status"] == "optimal"}
        for rival, seconds in times.items():
            ratios[rival].append(seconds / min(times.values()))
    return ratios


def draw_profile(
    path: Path, title: str, problems: Sequence[dict[str, Record]], rival_is: str, problems_are: str
) -> None:
    """The last two are words for the axes, such as "solver" and "files"."""
    if not find_spec("matplotlib"):
        note("the performance profile needs matplotlib: run `pip install matplotlib`, then this command again")
        return
    ratios = time_ratios(problems)
    end = max([2.0, *(ratio for found in ratios.values() for ratio in found)]) ** (1 + _MARGIN)
    with drawing(path, (7, 4.5)) as figure:
        axes = figure.add_subplot(title=printable(title))
        axes.set_xlabel(f"time, as a multiple of the fastest {rival_is}'s")
        axes.set_ylabel(f"share of the {len(problems)} {problems_are} solved to optimality")
        for k, (rival, found) in enumerate(ratios.items()):
            slower = sorted(ratio for ratio in found if ratio > 1)
            solved = [*range(len(found) - len(slower), len(found) + 1), len(found)]
            shares, style = [count / len(problems) for count in solved], _LINE_STYLES[k % len(_LINE_STYLES)]
            axes.step([1, *slower, end], shares, where="post", label=printable(rival), linestyle=style, linewidth=2)
        axes.set_xscale("log", base=2)
        if end <= _SHORT_AXIS[-1]:
            axes.set_xticks(_SHORT_AXIS)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:.0%}")
        axes.set(xlim=(1, end), ylim=(-0.02, 1.02))
        axes.grid(color="0.9")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=3)
