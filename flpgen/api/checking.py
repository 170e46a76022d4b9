"""`check`: the verdict on a user's layout, with the notes that flpgen's own checks have no use for."""

from __future__ import annotations

from flpgen.layout import check as geometry
from flpgen.layout.oversize import note_oversize
from flpgen.layout.placed import Layout
from flpgen.layout.result import Result, layout_of
from flpgen.layout.travel.measure import with_travel
from flpgen.readers.given import Source, as_instance


def check(instance: Source, layout: Layout | Result, *, area_tol: float = 1e-3) -> geometry.Report:
    """Check a layout against every rule of the instance, and its stated cost, by geometry alone.

    Where there are aisles, the report also has the travel along them, and the boxes that touch none.
    Raises NoLayoutError if the layout does not place exactly the instance's boxes. Warns with FlpgenWarning if it is
    valid but has a box past its side bounds.
    """
    instance = as_instance(instance)
    report = geometry.check(instance, layout_of(layout), area_tol=area_tol)
    if report.valid:
        note_oversize(instance, report.layout)
    return with_travel(instance, report)
