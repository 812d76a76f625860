"""Correlations for a velocity that is still developing, and for turbulent flow.

A developing velocity adds the boundary layer of a flat plate to the thermal entrance:

    Nu³ = Nu_developed_velocity³ + (C x*^(−1/2) Pr^(−1/6))³
"""

import numpy as np

from ductfem.base.arrays import Floats

# These are a flat plate's C for its mean Nu at one temperature, and its local Nu at one flux.
MEAN_AT_ONE_TEMPERATURE, LOCAL_AT_ONE_FLUX = 0.664, 0.453
GNIELINSKI_PR, GNIELINSKI_HIGHEST_RE = (0.5, 2000), 5e6
# Gnielinski's factor Re − 1000 is meant for no less than this.
_LOWEST_RE = 3000


def with_developing_velocity(Nu: Floats, x_star: Floats, Pr: float, plate: float) -> Floats:
    return np.asarray(np.cbrt(Nu**3 + (plate / np.sqrt(x_star) * Pr ** (-1 / 6)) ** 3))


def turbulent_Nu(Re: float, Pr: float) -> float:
    """Return Gnielinski's Nusselt number far from the inlet of a smooth duct."""
    from fluids.friction import Colebrook
    from ht.conv_internal import turbulent_Gnielinski

    # A section whose D_eff is far above its D_h is turbulent at a low Re.
    within = max(Re, _LOWEST_RE)
    return float(turbulent_Gnielinski(within, Pr, Colebrook(within, 0)) * (Re / within) ** 0.8)
