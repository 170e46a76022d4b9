"""The instances that ship with flpgen."""

from __future__ import annotations

from pathlib import Path

#: The benchmarks of Huchette, Dey and Vielma, in the order of their tables.
PAPER_INSTANCES = (
    "hp",
    "apte",
    "xerox",
    "Camp91",
    "Bozer97-1",
    "Bozer97-2",
    "Bazaraa75-1",
    "Bazaraa75-2",
    "Bozer91",
    "Armour62-1",
    "Armour62-2",
)
BUNDLED = (*PAPER_INSTANCES, "m3", "m6", "fo7", "workshop")


def bundled_path(name: str) -> Path | None:
    """The file of a bundled instance, whatever the letter case; None if there is no such name."""
    package = Path(__file__).parent
    # A wheel holds the files inside the package; a checkout keeps them beside it.
    folder = package / "_instances" if (package / "_instances").is_dir() else package.parent / "instances"
    return next((folder / f"{known}.json" for known in BUNDLED if known.casefold() == name.casefold()), None)
