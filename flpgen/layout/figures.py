"""Saving a matplotlib figure with its text as typed."""

from __future__ import annotations

import os
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flpgen.errors import InputError, note, require
from flpgen.files import StrPath, check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: For each format, the metadata to leave out so that a picture's bytes repeat.
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}
_WIDE_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")


def picture_format(path: StrPath) -> str:
    """The format that a path asks for, once it is clear that it can be drawn and written."""
    if (suffix := Path(path).suffix.lower()[1:]) not in _UNDATED:
        raise InputError("unknown suffix; end the name in .svg, .png or .pdf", file=os.fspath(path))
    require("matplotlib", "plot")
    check_writable(path)
    return suffix


def printable(text: str) -> str:
    """Control characters would break an SVG file."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") or c in "\ufffe\uffff" else c for c in text)


@contextmanager
def drawing(path: StrPath, size: tuple[float, float]) -> Iterator[Figure]:
    """A figure of this size in inches, which is saved when the block ends."""
    suffix = picture_format(path)
    from matplotlib import font_manager, rc_context
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    fonts = ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in font_manager.get_font_names()), "sans-serif"]
    style: Any = {"text.parse_math": False, "text.usetex": False, "font.family": fonts}
    style |= {"svg.fonttype": "none", "svg.hashsalt": "flpgen", "pdf.fonttype": 42}
    with rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure = Figure(figsize=size, dpi=144)
        FigureCanvasAgg(figure)
        yield figure
        with replacing(path) as stream:
            figure.savefig(stream, format=suffix, bbox_inches="tight", metadata=_UNDATED[suffix])
    if suffix != "svg" and any("Glyph" in str(warning.message) for warning in caught):
        note("the installed fonts lack some letters of the names; an .svg picture keeps them")
