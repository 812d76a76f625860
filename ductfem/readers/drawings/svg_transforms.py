"""Compute the map from an SVG element's coordinates to its parent's, as CSS defines it."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from svgelements import Matrix

from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.geometry.curves import concatenate
from ductfem.geometry.limits import check_count
from ductfem.readers.drawings.svg_shapes import SHAPES, length, strokes
from ductfem.readers.text import excerpt

_STEP = re.compile(r"(?<![a-z0-9])([a-z][a-z3]*+)\s*+\(([^()]*+)\)[\s,]*+")
_ARGUMENT = re.compile(rf"{DECIMAL}(?:[a-z]++|%)?")
_MOST_STEPS = 1000
_NO_EFFECT = ("", "none", "initial", "unset", "revert")
_RADIANS = {"": math.pi / 180, "deg": math.pi / 180, "grad": math.pi / 200, "rad": 1.0}
_RADIANS["turn"] = 2 * math.pi
_PLACES = {"left": "0", "top": "0", "center": "50%", "right": "100%", "bottom": "100%"}


class _Box(NamedTuple):
    """The box that percentages and the transform's origin refer to."""

    corner: complex
    size: complex | None


def _number(text: str, units: Mapping[str, float]) -> float:
    match = re.fullmatch(rf"({DECIMAL})(.*)", text)
    if not match or match[2] not in units or not abs(float(match[1])) < 1e30:
        raise ValueError(text)
    return float(match[1]) * units[match[2]]


def _factor(text: str) -> float:
    return _number(text, {"": 1, "%": 0.01})


def _angle(text: str) -> float:
    return _number(text, _RADIANS)


def _offset(x: str, y: str, box: _Box) -> complex:
    lengths = {"transform's x": x, "transform's y": y}
    return complex(*(length(lengths, name, box.size) for name in lengths))


def _about(matrix: Matrix, point: complex) -> Matrix:
    x, y = point.real, point.imag
    return Matrix.translate(-x, -y) * matrix * Matrix.translate(x, y)


def _step(name: str, arguments: list[str], box: _Box) -> Matrix:
    """Return one function's matrix. What happens along z does not show in a flat drawing."""
    neutral = "1" if name.startswith("scale") else "0"
    match name, arguments:
        case "matrix", [_, _, _, _, _, _]:
            return Matrix(*(_number(text, {"": 1, "px": 1}) for text in arguments))
        case "translate" | "translatex" | "scalex" | "skew" | "skewx", [x]:
            return _step(name.removesuffix("x"), [x, neutral], box)
        case "translatey" | "scaley" | "skewy", [y]:
            return _step(name.removesuffix("y"), [neutral, y], box)
        case ("translate", [x, y]) | ("translate3d", [x, y, _]):
            shift = _offset(x, y, box)
            return Matrix.translate(shift.real, shift.imag)
        case "scale", [both]:
            return _step("scale", [both, both], box)
        case ("scale", [x, y]) | ("scale3d", [x, y, _]):
            return Matrix.scale(_factor(x), _factor(y))
        case "translatez" | "scalez", [_]:
            return Matrix()
        case "rotate" | "rotatez", [angle]:
            return Matrix.rotate(_angle(angle))
        case "rotate", [angle, x, y]:
            return _about(Matrix.rotate(_angle(angle)), _offset(x, y, box))
        case "rotate3d", [x, y, z, angle] if _factor(x) == _factor(y) == 0 != _factor(z):
            return Matrix.rotate(math.copysign(1, _factor(z)) * _angle(angle))
        case "skew", [x, y]:
            return Matrix.skew(_angle(x), _angle(y))
    raise ValueError(name)


def _functions(text: str, box: _Box) -> Matrix:
    check_count(text.count("("), "steps in one transform", _MOST_STEPS)
    if _STEP.sub("", text):
        raise ValueError(text)
    matrix = Matrix()
    for name, arguments in _STEP.findall(text):
        if _ARGUMENT.sub("", arguments).strip(", \t\n"):
            raise ValueError(arguments)
        matrix = _step(name, _ARGUMENT.findall(arguments), box) * matrix
    return matrix


def _property(name: str, text: str, box: _Box) -> Matrix:
    if name == "transform":
        return _functions(text, box)
    words = text.split()
    if name == "rotate":
        # The axis may stand before the angle or after it.
        angles = [word for word in words if word.endswith(("deg", "rad", "turn"))] or words[-1:]
        axis = [word for word in words if word not in angles]
        return _step("rotate3d", (["0", "0", "1"] if axis in ([], ["z"]) else axis) + angles, box)
    return _step(f"{name}3d" if len(words) == 3 else name, words, box)


def _origin(text: str, box: _Box) -> complex:
    words = text.split()
    if len(words) > 3:
        raise ValueError(text)
    x, y = [*words, "center"][:2]
    if x in ("top", "bottom") or y in ("left", "right"):
        x, y = y, x
    if x in ("top", "bottom") or y in ("left", "right"):
        raise ValueError(text)
    return _offset(_PLACES.get(x, x), _PLACES.get(y, y), box)


def _reference_box(tag: str, style: Mapping[str, str], page: complex | None) -> _Box:
    kind = style.get("transform-box", "").strip().lower()
    if kind in ("view-box", *_NO_EFFECT):
        return _Box(0j, page)
    if kind not in ("fill-box", "content-box") or tag not in SHAPES:
        raise DuctError(
            f"its transform-box, {excerpt(kind)}, is not supported there. Apply the transform to "
            "the shape."
        )
    curves, origin, _ = strokes(tag, style, page)
    if not any(map(len, curves)):
        return _Box(0j, 0j)
    low, high = concatenate(curves).bounds()
    return _Box(origin + low, high - low)


def element_transform(tag: str, style: Mapping[str, str], page: complex | None) -> Matrix:
    """Combine translate, rotate, scale and transform, in that order, about the transform-origin."""
    names = ("translate", "rotate", "scale", "transform", "transform-origin")
    texts = {name: style.get(name, "").strip().lower() for name in names}
    texts = {name: text for name, text in texts.items() if text not in _NO_EFFECT}
    matrix = Matrix()
    if texts.keys() <= {"transform-origin"}:
        return matrix
    box = _reference_box(tag, style, page)
    origin = box.corner
    for name, text in texts.items():
        try:
            if name == "transform-origin":
                origin += _origin(text, box)
            else:
                matrix = _property(name, text, box) * matrix
        except DuctError:
            raise
        except ValueError:
            raise DuctError(
                f"its {name} is {excerpt(style[name])}, which is not a valid transform in the "
                "drawing's plane. Apply the transform to the shape, and export it again."
            ) from None
    return _about(matrix, origin)
