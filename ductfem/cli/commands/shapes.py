"""`ductfem shapes`."""

import inspect

from ductfem import shapes as named_shapes
from ductfem.cli.command import Command
from ductfem.cli.inputs import Inputs
from ductfem.cli.parts import usage
from ductfem.output.answer import Answer

_FOOTER = """\
Lengths are in metres and angles in degrees, unless you type a unit, as in width=20mm.
Write a point as x,y, as in centre=0,1, and several with spaces, as in points="0,0 2,0 0,1".
Put a semicolon between the holes of a polygon.
Walls are named bottom, top, left and right where those fit, or inner and outer in an annulus.
Join shapes and files with minus, plus and within. Place each with turn=DEGREES and at=X,Y:
    ellipse width=20mm height=10mm minus circle diameter=4mm at=3mm,1mm"""


def shapes(_: Inputs) -> Answer:
    """List the named shapes and their parameters."""
    lines = []
    for name in named_shapes.NAMED:
        about = (inspect.getdoc(getattr(named_shapes, name)) or "").partition("\n")[0]
        lines += [usage(name), f"    {about.replace('`', '')}"]
    return Answer(conditions=lines, hints=[_FOOTER])


COMMAND = Command(shapes)
