"""The view of the bounds on a part as it is made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ductfem.base import display
from ductfem.base.display import Measure, Unit
from ductfem.laminar.tolerance import WallTolerance
from ductfem.output.quantities import BOUNDED, Quantity
from ductfem.output.view import View

_MOST_WALLS = 4
_RANGES = {
    "Q": ("range of Q for such walls", Measure("m^4", size_power=4)),
    "resistance": ("range of the laminar resistance", display.RESISTANCE),
    "pressure_drop": ("range of the pressure drop at this flow rate", display.PRESSURE),
    "flow_rate": ("range of the flow rate at this pressure drop", display.FLOW_RATE),
}

# This is a result for the drawn section, and its bounds for the part as made.
Spread = tuple[float, tuple[float, float]]


def changes(spread: Spread) -> str:
    """Write the bounds as changes from the drawn section's value, rounded outwards."""
    drawn, (low, high) = spread
    if not (drawn > 0 and math.isfinite(high)):
        return ""
    step = 10.0 ** min(math.floor(math.log10(max(high - low, 1e-12 * drawn) / drawn * 100)) - 1, 0)
    less, more = (100 * (bound / drawn - 1) / step for bound in (low, high))
    return f"{math.floor(less) * step:+.6g}% to {math.ceil(more) * step:+.6g}%"


def leading_walls(result: WallTolerance) -> str:
    shares = list(result.sensitivity.items())[:_MOST_WALLS]
    return ", ".join(f"{name} {share:.0%}" for name, share in shares) if len(shares) > 1 else ""


def _range(name: str, spread: Spread | None = None) -> Quantity:
    return Quantity(
        f"{name}_tolerance_bounds",
        *_RANGES[name],
        BOUNDED,
        read=lambda _: spread and spread[1],
        remark=lambda *_: changes(spread) if spread else "",
        columns=(f"{name}_tolerance_lower", f"{name}_tolerance_upper"),
    )


_DISTANCE = Quantity(
    "wall_tolerance",
    "how far a wall may lie from the drawn one",
    display.SIZE,
    read=lambda result: result.distance,
)
_SENSITIVITY = Quantity(
    "sensitivity",
    "walls whose position matters most",
    costly=True,
    remark=lambda result, _: leading_walls(result),
    write=lambda _: "",
)


@dataclass(frozen=True)
class WallToleranceView(View[WallTolerance]):
    # These are the results besides Q that the command bounds. One that it cannot bound is None.
    spreads: Mapping[str, Spread | None] = field(default_factory=dict)
    origin: str = ""  # of the distance, if the user did not give it

    title = "Wall tolerance"
    caption = (
        "The colour shows how much each wall's position matters. The thin lines are the smallest "
        "and the largest section that the tolerance allows."
    )
    declared = (_DISTANCE, *map(_range, _RANGES), _SENSITIVITY)

    @property
    def quantities(self) -> Sequence[Quantity]:
        spreads = {"Q": (self.result.Q, self.result.Q_bounds), **self.spreads}
        distance = _DISTANCE._replace(remark=lambda *_: self.origin)
        ranges = [_range(name, spread) for name, spread in spreads.items()]
        return [distance, *ranges] if self.origin else [distance, *ranges, _SENSITIVITY]

    @property
    def highlights(self) -> Sequence[str]:
        names = [name for name in self.spreads if name != "resistance"] or [*self.spreads] or ["Q"]
        return [f"{name}_tolerance_bounds" for name in names]

    def unit(self, quantity: Quantity, results: Iterable[Any]) -> Unit:
        if quantity.measure is display.FLOW_RATE and (spread := self.spreads.get("flow_rate")):
            return self.display.unit(quantity.measure, abs(spread[0]))
        return super().unit(quantity, results)

    def figure(self) -> Any:
        from ductfem.output.drawing.tolerance import tolerance_figure

        made = self.result
        change = changes((made.Q, made.Q_bounds))
        lines = [f"Q changes by {change}" if change else "", leading_walls(made)]
        return tolerance_figure(made, self.display, lines)
