"""`Development`: how far a laminar flow has developed, at each distance from a uniform inlet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ductfem.base.arrays import Floats
from ductfem.base.frozen import ReadOnlyArrays
from ductfem.base.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Development(ReadOnlyArrays, Result):
    """The growth of the peak velocity after a uniform inlet. `Flow.development` returns one.

    It is an estimate for laminar flow at a Reynolds number above about 200. If the section has
    separate passages, it describes the one that develops last.

    Attributes
    ----------
    x_plus : ndarray
        The distances from the inlet, as x/(D_h Re).
    peak : ndarray
        The velocity at each distance, divided by the mean velocity. It is taken at the place where
        the developed flow is fastest.
    final : float
        The value that `peak` tends to.
    L_plus : float
        The `x_plus` at which `peak` reaches 99% of `final`.

    Examples
    --------
    How far has the flow developed 10 diameters from the inlet, at Re = 300?

    >>> import numpy as np
    >>> from ductfem import shapes, solve
    >>> growth = solve(shapes.rectangle(4, 1)).development()
    >>> print(f"{np.interp(10 / 300, growth.x_plus, growth.peak) / growth.final:.0%}")
    96%
    """

    x_plus: Floats
    peak: Floats
    final: float
    L_plus: float

    def __repr__(self) -> str:
        return f"Development(L_plus={self.L_plus:.3g}, final={self.final:.4g})"

    def plot(self) -> Figure:
        """Draw the peak velocity against the distance from the inlet.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> figure = solve(shapes.circle(1)).development().plot()
        """
        return self._plot()
