"""What `ductfem solve` can add to the view of a flow."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from ductfem.base.digits import plain
from ductfem.base.display import RESISTANCE, SIZE
from ductfem.laminar import regimes
from ductfem.laminar.entrance import PIPE_RULES, turbulent_diameters
from ductfem.laminar.flow import Flow
from ductfem.output import quantities as shared
from ductfem.output.pages.cross_check import cross_check_table
from ductfem.output.pages.document import Block
from ductfem.output.quantities import BOUNDED, EXACT, Quantity, record_of
from ductfem.output.view import View
from ductfem.output.views.flow import between
from ductfem.output.views.sliding import SlidingView
from ductfem.validate.comparison import CrossCheck


@dataclass(frozen=True)
class Resistance:
    resistance: float
    resistance_bounds: tuple[float, float]
    error: float

    @classmethod
    def of(cls, flow: Flow, viscosity: float, length: float) -> "Resistance":
        value = flow.resistance(viscosity=viscosity, length=length)
        high, low = (viscosity * length / Q if Q else math.inf for Q in flow.Q_bounds)
        return cls(value, (low, high), flow.error)


class ResistanceView(View[Resistance]):
    title = "Hydraulic resistance"
    in_a_sweep = ("resistance",)
    declared = (
        Quantity(
            "resistance",
            "pressure drop/flow rate",
            RESISTANCE,
            BOUNDED,
            remark=lambda result, _: between(*result.resistance_bounds),
        ),
        Quantity(
            "resistance_bounds",
            "bounds on the resistance",
            RESISTANCE,
            BOUNDED,
            on_screen=False,
            columns=("resistance_lower", "resistance_upper"),
        ),
    )


@dataclass(frozen=True)
class Entrance:
    flow: Flow
    Re: float

    @property
    def section(self) -> Any:
        return self.flow.section

    @property
    def regime(self) -> str:
        return regimes.regime(regimes.effective_Re(self.Re, self.flow.fRe))

    @property
    def entrance_length(self) -> float:
        return self.flow.entrance_length(self.Re)

    @property
    def round_pipe_rules(self) -> list[float]:
        if self.regime == "turbulent":
            return [turbulent_diameters(self.Re) * self.flow.D_h]
        return [rule * self.Re * self.flow.D_h for rule in PIPE_RULES]


class EntranceView(View[Entrance]):
    title = "Entrance length"
    in_a_sweep = ("regime", "entrance_length")
    declared = (
        shared.RE._replace(accuracy=EXACT),
        shared.REGIME,
        shared.ENTRANCE_LENGTH._replace(
            measure=SIZE, remark=lambda e, _: f"{plain(e.entrance_length / e.flow.D_h, 2)} D_h"
        ),
        Quantity(
            "round_pipe_rules",
            "the same by the rules for round pipes",
            SIZE,
            shared.ENTRANCE_LENGTH.accuracy._replace(words="rules of thumb"),
            remark=lambda entrance, _: (
                "4.4 Re^(1/6) D_h"
                if entrance.regime == "turbulent"
                else f"{', '.join(map(str, PIPE_RULES))} Re D_h"
            ),
        ),
    )


class CrossCheckView(View[CrossCheck]):
    @property
    def quantities(self) -> Sequence[Quantity]:
        return [Quantity("cross_check", "comparison with finite differences", read=asdict)]

    def blocks(self, in_full: bool) -> list[Block]:
        return [cross_check_table(self.result)]


class AddedSlidingView(SlidingView):
    """The flow has its own `error`, `converged` and `tol`, so these go under the key "sliding"."""

    in_a_sweep = ("Q_drag", "drag")

    @property
    def quantities(self) -> Sequence[Quantity]:
        whole = Quantity("sliding", self.title, read=partial(record_of, quantities=self.declared))
        return [*self.declared[:2], whole]

    def blocks(self, in_full: bool) -> list[Block]:
        return [self.listing(self.result, self.declared, in_full)]
