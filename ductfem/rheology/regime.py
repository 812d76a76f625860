"""Whether such a flow would be laminar, by Metzner and Reed's Reynolds number 8ρV²/τ_wall."""

import numpy as np

from ductfem.arrays import Floats
from ductfem.errors import warn
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar import regimes
from ductfem.laminar.passages import areas_and_perimeters
from ductfem.rheology.fluid import NonNewtonian


def warn_unless_laminar(
    section: Section, fluid: NonNewtonian, rates: Floats, gradient: float
) -> str:
    """The regime of the passage that is furthest from laminar. `rates` are the passages'."""
    if not rates.any():
        return "laminar"
    areas, walls = areas_and_perimeters(geometry_of(section).outline)
    with np.errstate(over="ignore"):
        Re = float((8 * fluid.density * (rates / areas) ** 2 / abs(gradient * areas / walls)).max())
    if (regime := regimes.regime(Re)) != "laminar":
        warn(
            f"At Metzner and Reed's Re = {Re:.4g} the flow would be {regime}. These figures are "
            "for laminar flow: the true loss is higher, or the true flow rate lower."
        )
    return regime
