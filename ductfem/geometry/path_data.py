"""Parse SVG path data into curves. Anything that is not valid is refused, never skipped."""

import cmath
import math
import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Points
from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.geometry.curves import POWER, Curves, walls
from ductfem.geometry.limits import MAX_CURVES, check_count
from ductfem.geometry.primitives import ArcPiece, arc_bends, arc_pieces, beziers

_NUMBER = re.compile(rf"[\s,]*+({DECIMAL})")
_FLAG = re.compile(r"[\s,]*([01])")
_COMMAND = re.compile(r"[\s,]*([MmLlHhVvCcSsQqTtAaZz]|\Z)")
_ARGUMENTS = {"M": 2, "L": 2, "H": 1, "V": 1, "C": 6, "S": 4, "Q": 4, "T": 2, "A": 7, "Z": 0}
# No program rounds to fewer digits than this, so a path with fewer has exact round numbers.
_FEWEST_DIGITS = 6
_LARGEST_NUMBER = 1e30
# A computed half circle is off by this much, about the square root of a float's rounding error.
_FLOAT_SNAP = 5e-7
_ALL_DIGITS = 16


def _argument(letter: str, position: int) -> re.Pattern[str]:
    return _FLAG if letter in "Aa" and position in (3, 4) else _NUMBER


_ALL_ARGUMENTS = {
    letter: re.compile("".join(_argument(letter, k).pattern for k in range(count)))
    for letter, count in _ARGUMENTS.items()
}
_TOKEN = re.compile(rf"([MmLlHhVvCcSsQqTtAaZz])|{DECIMAL}")


class Path(NamedTuple):
    """The strokes of a path, and the warnings about how it was read."""

    strokes: list[Curves]  # one for each subpath, relative to `origin`
    origin: complex
    doubts: tuple[str, ...] = ()


def _commands(data: str) -> tuple[list[tuple[str, list[float]]], int]:
    """Return each command with one set of arguments, and the most digits in any number."""
    commands: list[tuple[str, list[float]]] = []
    at, letter, digits = 0, "", _FEWEST_DIGITS

    def refuse(expected: str) -> DuctError:
        rest = data[at:].lstrip(" ,\t\r\n")
        shown = repr(rest[:12]) if rest else "the end"
        return DuctError(
            f"The path data has {shown} at character {len(data) - len(rest) + 1}, where "
            f"{expected} should be. Write it as in 'M 0 0 L 2 0 A 1 1 0 0 1 0 0 Z'."
        )

    while True:
        match = _COMMAND.match(data, at)
        if match and not match[1]:
            return commands, digits
        if not commands and not (match and match[1] in "Mm"):
            raise refuse("the command M")
        if match:
            letter, at = match[1], match.end()
        elif letter in "Zz":
            raise refuse("a command")
        else:
            letter = {"M": "L", "m": "l"}.get(letter, letter)
        match = _ALL_ARGUMENTS[letter.upper()].match(data, at)
        numbers = list(map(float, match.groups())) if match else [math.inf]
        if match is None or max((0, *map(abs, numbers))) > _LARGEST_NUMBER:
            # Go through the arguments one by one, to say which is wrong.
            for pattern in (_argument(letter, k) for k in range(_ARGUMENTS[letter.upper()])):
                if not (match := pattern.match(data, at)) or abs(float(match[1])) > _LARGEST_NUMBER:
                    break
                at = match.end()
            raise refuse("a flag, 0 or 1," if pattern is _FLAG else f"a finite number for {letter}")
        for text in match.groups() if digits < _ALL_DIGITS else ():
            if len(text) > digits:
                mantissa = text.lower().partition("e")[0]
                digits = max(digits, len(mantissa.replace(".", "").lstrip("+-0")))
        at = match.end()
        commands.append((letter, numbers))
        if len(commands) > MAX_CURVES:
            check_count(len(commands))


def _endpoint_arc(
    start: complex, end: complex, numbers: list[float], rounding: float
) -> tuple[list[ArcPiece], float]:
    """Build an arc as the SVG specification defines it.

    `rounding` is how far rounding may have moved a number. Also return how far the arc was moved to
    make it an exact half turn, as a fraction of its radius.
    """
    rx, ry = abs(numbers[0]), abs(numbers[1])
    axis = cmath.rect(1, math.radians(numbers[2]))
    large, positive = bool(numbers[3]), bool(numbers[4])
    local = (end - start) / 2 / axis
    half = complex(local.real / rx, local.imag / ry)
    reach, snapped = abs(half), 0.0
    # A half turn's centre moves as the square root of a rounding error, so it is snapped.
    if reach > 1 - min(rounding / min(rx, ry), 1e-4):
        snapped = math.sqrt(max(1 - reach**2, 0))
        rx, ry, half, reach = rx * reach, ry * reach, half / reach, 1.0
    sweep = 2 * math.asin(reach)
    sweep = (2 * math.pi - sweep if large else sweep) * (1 if positive else -1)
    depth = math.sqrt((1 - reach) * (1 + reach)) * (1 if large != positive else -1)
    spoke = -half - 1j * half / reach * depth
    radial = axis * complex(rx * spoke.real, ry * spoke.imag)
    ahead = axis * complex(-rx * spoke.imag, ry * spoke.real)
    return arc_pieces(start, end, radial, ahead, sweep), snapped


class _Pen:
    """A collector of strokes, which makes the arrays of each stroke only once it is complete."""

    def __init__(self) -> None:
        self.strokes: list[Curves] = []
        self._points = [0j]
        # Each of these is kept under the index of its curve.
        self._arcs: dict[int, ArcPiece] = {}
        self._bends: dict[int, Points] = {}
        self.home = 0j

    @property
    def position(self) -> complex:
        return self._points[-1]

    def line(self, to: complex) -> None:
        self._points.append(to)

    def arc(self, pieces: list[ArcPiece]) -> None:
        for piece in pieces:
            self._arcs[len(self._points) - 1] = piece
            self._points.append(piece.end)

    def bezier(self, control: list[complex]) -> None:
        self._bends[len(self._points) - 1] = beziers(np.array([[self.position, *control]])).bend[0]
        self._points.append(control[-1])

    def lift(self, to: complex) -> None:
        if len(self._points) > 1:
            terms = len(POWER) if self._arcs else max(map(len, self._bends.values()), default=0)
            points, bend = np.array(self._points), np.zeros((len(self._points) - 1, terms), complex)
            if self._arcs:
                bend[list(self._arcs)] = arc_bends(list(self._arcs.values()))
            for index, part in self._bends.items():
                bend[index, : len(part)] = part
            self.strokes.append(walls(points[:-1], points[1:], bend))
        self._arcs, self._bends, self._points, self.home = {}, {}, [to], to


def count_commands(data: str) -> int:
    """Estimate the number of commands, including repeats that omit their letter.

    Counting stops soon after the limit `MAX_CURVES`.
    """
    count = share = 0.0
    for token in islice(_TOKEN.finditer(data), 8 * MAX_CURVES):
        if token[1]:
            arguments = _ARGUMENTS[token[1].upper()]
            share, count = 1 / arguments if arguments else 0, count + (not arguments)
        else:
            count += share
        if count > MAX_CURVES:
            break
    return math.ceil(count)


def parse_path(data: str) -> Path:
    commands, digits = _commands(data)
    origin = complex(*commands[0][1]) if commands else 0j
    rounding = max(10.0 ** (1 - digits), 1e-15)
    pen, handle, previous = _Pen(), 0j, "M"
    most_snapped, place = 0.0, 0j
    for letter, numbers in commands[1:]:
        kind, here = letter.upper(), pen.position
        base = here if letter.islower() else -origin
        places = range(5 if kind == "A" else 0, len(numbers) - 1, 2)
        points = [base + complex(numbers[k], numbers[k + 1]) for k in places]
        if kind == "M":
            pen.lift(points[0])
        elif kind == "Z":
            if abs(here - pen.home) > 0:
                pen.line(pen.home)
            pen.lift(pen.home)
        elif kind == "H":
            pen.line(complex(base.real + numbers[0], here.imag))
        elif kind == "V":
            pen.line(complex(here.real, base.imag + numbers[0]))
        elif kind == "A" and points[0] == here:
            raise DuctError(
                f"An arc starts and ends at ({(here + origin).real:g}, {(here + origin).imag:g}), "
                "so it draws nothing. Draw a full circle as two half circles."
            )
        elif kind == "A" and min(abs(numbers[0]), abs(numbers[1])) > 1 / _LARGEST_NUMBER:
            magnitude = max(abs(here + origin), abs(points[0] + origin), *map(abs, numbers[:2]))
            pieces, snapped = _endpoint_arc(here, points[0], numbers, rounding * magnitude)
            pen.arc(pieces)
            if snapped > max(most_snapped, _FLOAT_SNAP):
                most_snapped, place = snapped, here + origin
        elif kind in "LA":
            pen.line(points[0])
        else:
            if kind in "ST":
                smooth = previous in ("CS" if kind == "S" else "QT")
                points.insert(0, 2 * here - handle if smooth else here)
            handle = points[-2]
            pen.bezier(points)
        previous = kind
    pen.lift(0j)
    doubt = (
        f"The arc from ({place.real:g}, {place.imag:g}) was read as a half circle, which it is to "
        f"within the rounding of its numbers. As written, it differs by {most_snapped:.2g} of its "
        "radius. If it is not meant as a half circle, write its numbers with more digits."
    )
    return Path(pen.strokes, origin, (doubt,) if most_snapped else ())
