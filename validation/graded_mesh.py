"""An NGSolve mesh of a `fine_details.Drawing`, with its fins cut open and its corners graded."""

import math
from collections import Counter
from contextlib import suppress
from typing import Any

import ngsolve as ng
import numpy as np
from fine_details import Drawing, Segment
from netgen import meshing
from netgen.geom2d import SplineGeometry

# Each layer of triangles round a corner is this much smaller than the last.
_RATIO = 0.35
_SMALLEST = 1e-13
_SLENDEREST = 10

Triangle = list[int]


def _distance(point: complex, segment: Segment) -> float:
    chord = segment.end - segment.start
    share = min(max(((point - segment.start) / chord).real, 0), 1)
    return abs(segment.start + share * chord - point)


def _by_netgen(
    drawn: Drawing, longest: float, grading: float
) -> tuple[list[complex], list[Triangle]]:
    geometry, numbers = SplineGeometry(), {}
    settings = meshing.MeshingParameters(maxh=longest, grading=grading)
    for point in {end for segment in drawn.segments for end in segment[:2]}:
        gaps = [_distance(point, other) for other in drawn.segments if point not in other[:2]]
        lengths = [abs(end - start) for start, end, _ in drawn.segments if point in (start, end)]
        size = min(min(*gaps, *lengths) / 5, longest)
        numbers[point] = geometry.AppendPoint(point.real, point.imag, maxh=size)
        settings.RestrictH(point.real, point.imag, 0, size)
    islands = [side for island in drawn.islands for side in island]
    for segments, left, right in ((drawn.outer, 1, 0), (islands, 0, 1), (drawn.fins, 1, 1)):
        for start, end, _ in segments:
            line = ["line", numbers[start], numbers[end]]
            # A fin needs a point between its tips, at which to be cut open.
            size = abs(end - start) / 3 if left == right else longest
            geometry.Append(line, leftdomain=left, rightdomain=right, maxh=size)
    mesh = geometry.GenerateMesh(mp=settings)
    points = [complex(*point.p[:2]) for point in mesh.Points()]
    return points, [[vertex.nr - 1 for vertex in each.vertices] for each in mesh.Elements2D()]


def _slenderness(points: list[complex], triangles: list[Triangle]) -> float:
    """Return the largest ratio of a triangle's longest side to its height."""
    corners = np.array(points)[triangles]
    sides = corners - np.roll(corners, 1, axis=1)
    return (abs(sides).max(axis=1) ** 2 / abs((sides[:, 0].conj() * sides[:, 1]).imag)).max()


def _triangulated(drawn: Drawing, longest: float) -> tuple[list[complex], list[Triangle]]:
    """Beside a tiny detail Netgen may fail, or leave slivers that resolve nothing.

    It then succeeds with another grading.
    """
    for grading in (0.3, 0.25, 0.35, 0.2, 0.15):
        with suppress(meshing.NgException):
            if _slenderness(*(mesh := _by_netgen(drawn, longest, grading))) < _SLENDEREST:
                return mesh
    raise RuntimeError("Netgen gave no usable mesh.")


def _cut_open(points: list[complex], triangles: list[Triangle], fin: Segment, root: bool) -> None:
    """Give the triangles to the left of a fin their own copies of its points, but not its tips."""
    chord = fin.end - fin.start
    for number, point in enumerate(points[:]):
        along = (point - fin.start) / chord
        if abs(along.imag) < 1e-8 and (-1e-8 if root else 1e-8) < along.real < 1 - 1e-8:
            points.append(point)
            for triangle in (each for each in triangles if number in each):
                if ((sum(points[k] for k in triangle) / 3 - fin.start) / chord).imag > 0:
                    triangle[triangle.index(number)] = len(points) - 1


def _boundary(triangles: list[Triangle]) -> list[tuple[int, int]]:
    edges = [(t[k - 1], t[k]) for t in triangles for k in range(3)]
    counts = Counter(map(frozenset, edges))
    return [edge for edge in edges if counts[frozenset(edge)] == 1]


def _add_layer(points: list[complex], triangles: list[Triangle], kinds: dict, corner: int) -> None:
    inner: dict[int, int] = {}
    for triangle in [each for each in triangles if corner in each]:
        at = triangle.index(corner)
        first, second = triangle[at - 2], triangle[at - 1]
        for far in {first, second} - inner.keys():
            inner[far] = len(points)
            points.append(points[corner] + _RATIO * (points[far] - points[corner]))
        triangle[:] = corner, inner[first], inner[second]
        triangles += [[inner[first], first, second], [inner[first], second, inner[second]]]
    for start, end in [edge for edge in kinds if corner in edge]:
        middle = inner[start + end - corner]
        kinds[start, middle] = kinds[middle, end] = kinds.pop((start, end))


def _grade(points: list[complex], triangles: list[Triangle], kinds: dict, error: float) -> None:
    """Add layers until h^2a is under `error`, where the roughest field goes as r^a."""
    before = {end: (start, kind) for (start, end), kind in kinds.items()}
    corners = []
    for (corner, after), kind in kinds.items():
        back, ahead = points[before[corner][0]] - points[corner], points[after] - points[corner]
        angle = np.angle(back / ahead) % math.tau
        angle = angle if angle > 1e-6 else math.tau
        is_mixed = kind != before[corner][1]
        if is_mixed or not 0.85 < angle / math.pi < 1.001:
            exponent = min(math.pi / angle / (2 if is_mixed else 1), 2)
            rounding = _SMALLEST * abs(points[corner]) / abs(ahead)
            corners.append((corner, max(error ** (1 / (2 * exponent)), rounding)))
    for corner, share in corners:
        for _ in range(math.ceil(math.log(share) / math.log(_RATIO))):
            _add_layer(points, triangles, kinds, corner)


def graded_mesh(drawn: Drawing, *, order: int, error: float, longest: float) -> Any:
    """Return a mesh whose boundaries are named by their kinds, and curved to this order."""
    points, triangles = _triangulated(drawn, longest)
    for fin in drawn.fins:
        _cut_open(points, triangles, fin, root=fin.start in [side.start for side in drawn.outer])
    kinds = {}
    for start, end in _boundary(triangles):
        side = min(drawn.segments, key=lambda s: _distance((points[start] + points[end]) / 2, s))
        is_round = drawn.centre is not None and side in drawn.outer
        kinds[start, end] = f"{side.kind}_round" if is_round else side.kind
    _grade(points, triangles, kinds, error)
    for number in {k for edge, kind in kinds.items() if "round" in kind for k in edge}:
        points[number] = drawn.centre + np.exp(1j * np.angle(points[number] - drawn.centre))

    built = meshing.Mesh(dim=2)
    ids = [built.Add(meshing.MeshPoint(meshing.Pnt(z.real, z.imag, 0))) for z in points]
    fluid = built.AddRegion("fluid", dim=2)
    regions = {kind: built.AddRegion(kind, dim=1) for kind in sorted(set(kinds.values()))}
    for triangle in triangles:
        built.Add(meshing.Element2D(fluid, [ids[k] for k in triangle]))
    for edge, kind in kinds.items():
        built.Add(meshing.Element1D([ids[k] for k in edge], index=regions[kind]))
    mesh = ng.Mesh(built)
    if drawn.centre is not None:
        radius = ng.CF((ng.x - drawn.centre.real, ng.y - drawn.centre.imag))
        bulge = ng.GridFunction(ng.VectorH1(mesh, order=order))
        on_circle = mesh.Boundaries(".*_round")
        bulge.Set(radius / ng.Norm(radius) - radius, ng.BND, definedon=on_circle, dual=True)
        mesh.SetDeformation(bulge)
    return mesh
