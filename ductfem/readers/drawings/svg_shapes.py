"""Parse SVG lengths, viewports and basic shapes. Invalid values are refused, never guessed."""

import math
import re
from collections.abc import Mapping

from svgelements import Matrix

from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.base.units import METRES
from ductfem.geometry import primitives
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.path_data import Path, parse_path
from ductfem.readers.text import excerpt

PIXEL = 0.0254 / 96
# These are in metres. The millimetre of svgelements is 5.4e-7 too long, so it is not used.
UNITS = {name: METRES[name] for name in ("mm", "cm", "in", "pt", "pc", "q")}
SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")

_LENGTH = re.compile(rf"\s*({DECIMAL})\s*(px|%|{'|'.join(UNITS)}|)\s*", re.IGNORECASE)
_CSS_PATH = re.compile(r'\A(?:path\("(.*)"\)|none)\Z', re.DOTALL)


def _invalid(name: str, text: str) -> DuctError:
    return DuctError(f"its {name} is {excerpt(text)}, which is not valid SVG. Export it again.")


def numbers(name: str, text: str) -> list[float]:
    values = [float(number) for number in re.findall(DECIMAL, text)]
    if re.sub(DECIMAL, "", text).strip(", \t\n") or not all(abs(value) < 1e30 for value in values):
        raise _invalid(name, text)
    return values


def measure(name: str, text: str) -> tuple[float, str]:
    """Split a length into its number and its unit. Pixels have no unit."""
    match = _LENGTH.fullmatch(text)
    if not match or not abs(float(match[1])) < 1e30:
        raise _invalid(name, text)
    return float(match[1]), match[2].lower().removesuffix("px")


def length(attributes: Mapping[str, str], name: str, page: complex | None) -> float:
    """Return a length in user units. Percentages refer to `page`, which is width + i·height."""
    value, unit = measure(name, attributes.get(name, "0"))
    if unit != "%":
        return value * UNITS[unit] / PIXEL if unit else value
    if page is None:
        raise DuctError(f"its {name} is a percentage of a page that has no size. Give a length.")
    side = page.imag if "y" in name or name == "height" else page.real
    return value / 100 * (abs(page) / 2**0.5 if name == "r" else side)


def fit_view_box(attrs: dict[str, str], size: complex) -> tuple[Matrix, complex]:
    """Return the map from the viewBox into a viewport of this size, and the size of the box."""
    if "viewBox" not in attrs:
        return Matrix(), size
    box = numbers("viewBox", attrs["viewBox"])
    if len(box) != 4 or min(box[2:]) <= 0:
        raise DuctError(f"its viewBox is {attrs['viewBox']!r}. Give x, y, width and height.")
    sx, sy = size.real / box[2], size.imag / box[3]
    fit = attrs.get("preserveAspectRatio", "")
    if not (sx and sy):
        sx = sy = sx or sy or 1
    elif "none" not in fit:
        sx = sy = max(sx, sy) if "slice" in fit else min(sx, sy)
    share = [0 if f"{axis}Min" in fit else 1 if f"{axis}Max" in fit else 0.5 for axis in "xY"]
    x = (share[0] * (size.real - sx * box[2]) if size.real else 0) - sx * box[0]
    y = (share[1] * (size.imag - sy * box[3]) if size.imag else 0) - sy * box[1]
    return Matrix(sx, 0, 0, sy, x, y), complex(*box[2:])


def _rectangle(width: float, height: float, rx: float, ry: float) -> Curves:
    corners = [0, width, complex(width, height), 1j * height]
    if not (rx and ry):
        return primitives.polyline(corners, close=True)
    radii = [min(rx, width / 2), 1j * min(ry, height / 2)]
    ahead = [*radii, -radii[0], -radii[1]]
    parts = []
    for k, corner in enumerate(corners):
        start, end = corner - ahead[k - 1], corner + ahead[k]
        parts.append(primitives.arc(start, end, -ahead[k], ahead[k - 1], math.pi / 2))
        parts.append(primitives.polyline([end, corners[(k + 1) % 4] - ahead[k]]))
    return concatenate(parts)


def strokes(tag: str, attrs: Mapping[str, str], page: complex | None) -> Path:
    """Return the curves of a path or a basic shape, in its own coordinates."""

    def point(x: str, y: str) -> complex:
        return complex(length(attrs, x, page), length(attrs, y, page))

    def size(*names: str) -> float:
        name = next((name for name in names if attrs.get(name, "auto") != "auto"), None)
        if name and length(attrs, name, page) < 0:
            raise _invalid(name, attrs[name])
        return length(attrs, name, page) if name else 0

    if tag == "path":
        return parse_path(_CSS_PATH.sub(r"\1", attrs.get("d", "")))
    if tag == "line":
        return Path([primitives.polyline([point("x1", "y1"), point("x2", "y2")])], 0)
    if tag in ("polygon", "polyline"):
        values = numbers("points", attrs.get("points", ""))
        if len(values) % 2:
            raise DuctError("its points have an odd count of numbers. Give x and y for each.")
        z = list(map(complex, values[::2], values[1::2]))
        return Path([primitives.polyline(z, close=tag == "polygon")] if z else [], 0)
    needed = {"rect": ("width", "height"), "circle": ("r",)}.get(tag, ())
    if missing := [name for name in needed if name not in attrs]:
        raise DuctError(f"it has no {missing[0]}. Give one.")
    rx, ry = (size("r"),) * 2 if tag == "circle" else (size("rx", "ry"), size("ry", "rx"))
    if tag == "rect":
        width, height = size("width"), size("height")
        curves = [_rectangle(width, height, rx, ry)] if width and height else []
        return Path(curves, point("x", "y"))
    return Path([primitives.ellipse(0, rx, 1j * ry)] if rx and ry else [], point("cx", "cy"))
