"""`Development`: how far along laminar flow is, at each distance from a uniform inlet."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ductfem.base.arrays import Floats
from ductfem.base.pickles import ReadOnlyArrays
from ductfem.base.result import ShownByPlot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Development(ReadOnlyArrays, ShownByPlot):
    """The velocity `peak`, where the developed flow is fastest, at each distance `x_plus`.

    `x_plus` is x/(D_h Re), and velocities are over the mean. `peak` tends to `final`, and has 99%
    of it at `L_plus`. All are estimates for Re above about 200. Of separate passages, they are
    those of the one that develops last.
    """

    x_plus: Floats
    peak: Floats
    final: float
    L_plus: float

    def __repr__(self) -> str:
        return f"Development(L_plus={self.L_plus:.3g}, final={self.final:.4g})"

    def plot(self) -> Figure:
        """A matplotlib figure of the peak against the distance. It is not shown."""
        from ductfem.plot.development import development_figure

        return development_figure(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the arrays (.csv .json) or the figure (.png .svg .pdf)."""
        from ductfem.export import save_development

        save_development(self, path)
