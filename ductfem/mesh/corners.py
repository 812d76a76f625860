"""Choose the joints that get corner elements."""

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.geometry.outline import Joints, Outline


def corner_errors(outline: Outline, joints: Joints, degrees: list[int], D_h: float) -> Floats:
    """Estimate the error in Q that each joint would cause without corner elements, at each degree.

    A singular term c·r^a on an element of size h causes an error of about c²·h^2a·degree^(−4a). The
    size of the term follows from the mean wall shear, which is D_h/4.
    """
    length = abs(outline.curves.chord)
    size = np.minimum(np.maximum(length, length[outline.preceding]), D_h)
    exponent = np.minimum(joints.exponent, 8)
    decay = np.array([[1.5 / degree**2] for degree in degrees])
    steepness = np.minimum(abs(exponent - 1), 1) ** 2 * np.maximum(exponent - 1, 1) ** (
        3 * exponent
    )
    kink = steepness * decay ** (2 * exponent)
    bend = np.minimum(joints.curvature_jump * size, 1) ** 2 * decay**4
    return np.asarray((D_h / 4 * size) ** 2 * (kink + bend))


def rough_joints(errors: Floats, budget: float, most: int) -> Mask:
    """Mark up to `most` of the worst joints, so that the errors of the rest fit in the budget."""
    order = errors.argsort()
    rough = np.zeros(len(errors), dtype=bool)
    rough[order[errors[order].cumsum() > budget][::-1][:most]] = True
    return rough
