"""A layout as a DXF drawing for CAD programs, in the instance's unit of length."""

from __future__ import annotations

import io
import re

from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from flpgen.layout.figures import printable
from flpgen.layout.placed import Layout, Placement
from flpgen.problem.building import corners_of
from flpgen.problem.instance import Instance

#: Each layer's colour, by AutoCAD's index: black or white, blue, grey and red.
_LAYERS = {"FLOOR": 7, "BOXES": 5, "NAMES": 8, "TERMINALS": 1}
#: Those that only some instances need: light grey, magenta, amber and dark grey.
_RULE_LAYERS = {"BLOCKED": 9, "ZONES": 6, "AISLES": 40, "PILLARS": 251}
#: Letters are at most this share of the floor's side high, and take at most the second share of their box.
_LARGEST_LETTERS, _LETTERS_FILL = 0.025, 0.8
#: A terminal's name and mark are this share of the floor's side high.
_TERMINAL_LETTERS = 0.012
#: The values of $INSUNITS for no unit, and of $PDMODE for points that are drawn as crosses.
_UNITLESS, _CROSSES = 0, 3
#: The value of $INSUNITS for each spelling of a unit. Any other label leaves the drawing without one.
_UNITS = {
    spelling: code
    for code, spellings in {
        1: "in inch inches",
        2: "ft foot feet",
        4: "mm millimetre millimetres millimeter millimeters",
        5: "cm centimetre centimetres centimeter centimeters",
        6: "m metre metres meter meters",
        7: "km",
        10: "yd yard yards",
        12: "nm",
        13: "um μm micron microns",
        14: "dm",
    }.items()
    for spelling in spellings.split()
}


def to_dxf(instance: Instance, layout: Layout) -> bytes:
    drawing = new("R2010", units=_UNITS.get(instance.unit.casefold(), _UNITLESS))
    (width, height), side = instance.floor, max(instance.floor)
    for layer, colour in _LAYERS.items():
        drawing.layers.add(layer, color=colour)
    _building(drawing, instance)
    for box in layout.boxes:
        _rectangle(drawing, "BOXES", *box[1:])
        _name(drawing, box, _LARGEST_LETTERS * side, "NAMES")
    space, size = drawing.modelspace(), _TERMINAL_LETTERS * side
    for name, x, y in instance.terminals:
        space.add_point((x, y), dxfattribs={"layer": "TERMINALS"})
        outwards = TextEntityAlignment.RIGHT if x < width / 2 else TextEntityAlignment.LEFT
        label = space.add_text(_literal(name), height=size, dxfattribs={"layer": "TERMINALS"})
        label.set_placement((x, y + size), align=outwards)
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = _CROSSES, size
    drawing.set_modelspace_vport(1.1 * side, (width / 2, height / 2))
    drawing.write(text := io.StringIO())
    return drawing.encode(text.getvalue())


def _building(drawing: Drawing, instance: Instance) -> None:
    corners = corners_of(instance.floor, instance.outline)
    drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": "FLOOR"})
    zones = list(dict.fromkeys(box.zone for box in instance.boxes if box.zone))
    layers = {"BLOCKED": instance.blocked, "ZONES": zones, "AISLES": instance.aisles, "PILLARS": instance.pillars}
    for layer, places in layers.items():
        if places:
            drawing.layers.add(layer, color=_RULE_LAYERS[layer])
        for x, y, width, height, name in places:
            _rectangle(drawing, layer, x, y, width, height)
            if name:
                _name(drawing, Placement(name, x, y, width, height), _LARGEST_LETTERS * max(instance.floor), layer)


def _rectangle(drawing: Drawing, layer: str, x: float, y: float, width: float, height: float) -> None:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def _name(drawing: Drawing, box: Placement, largest: float, layer: str) -> None:
    """At the box's centre, and turned if it is then larger. A letter is taken to be as wide as high."""

    def size(along: float, across: float) -> float:
        return min(largest, _LETTERS_FILL * along / len(box.name), _LETTERS_FILL * across)

    flat, turned = size(box.width, box.height), size(box.height, box.width)
    text = drawing.modelspace().add_text(
        _literal(box.name), height=max(flat, turned), rotation=90 if turned > flat else 0, dxfattribs={"layer": layer}
    )
    text.set_placement((box.x + box.width / 2, box.y + box.height / 2), align=TextEntityAlignment.MIDDLE_CENTER)


def _literal(name: str) -> str:
    r"""Keep CAD programs from reading codes in a name.

    They read `^I` as a tab and `\U+00E4` or `\M+...` as a letter, which can be escaped. LibreCAD knows no escape for
    the degree sign `%%d`, the line break `\P`, the space `\~` or a style `{\f...}`, so a space parts each of those.
    """
    name = re.sub(r"%(?=%)|\\(?=[P~])|\{(?=\\)", r"\g<0> ", printable(name).replace("^", "^ "))
    return re.sub(r"\\(?=[UMum]\+)", r"\\U+005C", name)
