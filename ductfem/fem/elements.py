"""Group the triangles of a mesh by their reference elements."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ductfem.base.arrays import Floats, Ints
from ductfem.fem.reference import Element
from ductfem.mesh.mesh import AT_CORNER, CURVED, Mesh

# Curved triangles get this many more quadrature points in each direction than straight ones. The
# first value is for the matrices, and the second is for the bounds.
ROUGH_EXTRA, FINE_EXTRA = 2, 5


class Batch(NamedTuple):
    """Triangles with the same reference element, all straight or all curved."""

    element: Element
    curved: bool
    triangles: Ints

    @property
    def size(self) -> int:
        """The number of their coefficients in a field."""
        return len(self.triangles) * self.element.size


def batches(mesh: Mesh, degree: int, family: float) -> list[Batch]:
    """Return up to four batches. The curved ones come last."""
    return [
        Batch(Element(degree, family if kind & AT_CORNER else None), kind >= CURVED, triangles)
        for kind in range(4)
        if len(triangles := (mesh.kind == kind).nonzero()[0])
    ]


def by_batch(batches: Iterable[Batch], field: Floats) -> Iterator[tuple[Batch, Floats]]:
    """Yield each batch with a view of its part of a field, as (triangle, function)."""
    start = 0
    for batch in batches:
        yield batch, field[start : (start := start + batch.size)].reshape(-1, batch.element.size)
