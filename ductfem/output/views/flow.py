"""The view of a `Flow`."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ductfem.base import display
from ductfem.base.caching import cached_property
from ductfem.base.digits import bounded, estimated, outward
from ductfem.base.display import PLAIN, Display, Measure
from ductfem.base.errors import collected_warnings
from ductfem.fields.result import solution_of
from ductfem.geometry.section import geometry_of, size_unit
from ductfem.laminar.flow import Flow
from ductfem.laminar.peak_shear import sharpest_corner
from ductfem.laminar.shear import WallShear
from ductfem.output import quantities as shared
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Numeric, Verdict
from ductfem.output.quantities import BOUNDED, Quantity, details, estimate, of_part
from ductfem.output.view import MeshData, View, quadratic_mesh, rows_from, sample_for_file
from ductfem.validate.comparison import CrossCheck, cross_check

_MOST_FORCES = 6
_M4 = Measure("m^4", size_power=4)


def between(low: float, high: float) -> str:
    return "between {} and {}".format(*outward(low, high))


def _velocity_error(flow: Flow) -> float:
    return math.sqrt(solution_of(flow).for_velocity.tol)


def _integral_error(flow: Flow) -> float:
    reached = float(solution_of(flow).passages.tol.max())
    return max(30 * (reached if reached > flow.tol else flow.error), 1e-6)


def _peak_place(flow: Flow, units: Display) -> str:
    """Write the place of the peak. It is flat, so its place is known to the root of its error."""
    unit, error = size_unit(flow.section, units), max(_velocity_error(flow), 1e-6)
    decimals = -math.floor(math.log10(unit.of(flow.D_h) * error**0.5) + 0.5)
    x, y = (round(unit.of(c), decimals) + 0.0 for c in flow.u_max_at)
    return f"near ({x:.12g}, {y:.12g})"


def _peak_shear(flow: Flow) -> str:
    if sharpest_corner(flow.section):
        return "infinite"
    error = 3 * math.sqrt(solution_of(flow).for_shear.tol)
    return f"{estimated(flow.tau_max / flow.tau_mean, error)} x mean"


def _corner(flow: Flow, units: Display) -> str:
    corner = sharpest_corner(flow.section, size_unit(flow.section, units).size)
    return f"at {corner}" if corner else ""


def _forces(flow: Flow, _: Display) -> str:
    forces = sorted(flow.forces.items(), key=lambda item: -round(item[1] / flow.area, 6))
    shares = [f"{name} {force / flow.area:.1%}" for name, force in forces[:_MOST_FORCES] if force]
    return ", ".join(shares) if len(shares) > 1 else ""


def wall_shear_rows(walls: Sequence[WallShear]) -> list[Record]:
    each_wall = (rows_from(wall=n, s=w.s, x=w.x, y=w.y, tau=w.tau) for n, w in enumerate(walls, 1))
    return [row for rows in each_wall for row in rows]


_INTEGRAL = estimate("about 30 tol", _integral_error)
_AT_PEAK = estimate("√tol", lambda flow: _velocity_error(flow) / 3)


class FlowView(View[Flow]):
    title = "Laminar flow"
    caption = (
        "The velocity, and the shear along each wall. The chart follows each wall from its dot, in "
        "the direction of its arrow. Letters mark the same corners in both, and dashed edges are "
        "shear-free."
    )
    table_holds = "the wall shear"
    in_a_sweep = ("fRe", "D_h", "D_eff", "Q")
    declared = (
        shared.FRE._replace(remark=lambda flow, _: between(*flow.fRe_bounds)),
        Quantity(
            "fRe_bounds", "bounds on fRe", PLAIN, BOUNDED, False, columns=("fRe_lower", "fRe_upper")
        ),
        Quantity("fRe_fanning", "Fanning friction factor times Re", PLAIN, BOUNDED),
        *shared.errors("greatest possible relative error"),
        shared.AREA,
        shared.PERIMETER,
        shared.D_H,
        shared.D_EFF,
        Quantity("Q", "conductance: flow rate = Q x pressure gradient/viscosity", _M4, BOUNDED),
        Quantity("Q_bounds", "bounds on Q", _M4, BOUNDED, False, columns=("Q_lower", "Q_upper")),
        Quantity(
            "u_mean", "mean velocity x viscosity/pressure gradient", display.AREA, BOUNDED, False
        ),
        Quantity(
            "u_max",
            "peak velocity",
            display.AREA,
            _AT_PEAK,
            remark=_peak_place,
            write=lambda flow: f"{_AT_PEAK.write(flow.u_max / flow.u_mean, flow)} x mean",
        ),
        Quantity(
            "u_max_at",
            "place of the peak velocity",
            display.SIZE,
            _AT_PEAK,
            on_screen=False,
            write=lambda _: "",
            columns=("u_max_x", "u_max_y"),
        ),
        Quantity("alpha", "kinetic-energy coefficient", PLAIN, _INTEGRAL),
        Quantity("beta", "momentum-flux coefficient", PLAIN, _INTEGRAL),
        Quantity(
            "K_inf",
            "estimated extra loss in the entrance, in velocity heads",
            accuracy=estimate("up to 12% too high", lambda f: max(3 * _integral_error(f), 2e-3)),
        ),
        Quantity("tau_mean", "mean wall shear/pressure gradient", display.SIZE, on_screen=False),
        Quantity(
            "tau_max",
            "peak wall shear",
            display.SIZE,
            _AT_PEAK._replace(words="10 √tol"),
            costly=True,
            remark=_corner,
            write=_peak_shear,
        ),
        Quantity(
            "L_plus",
            "estimated entrance length/(D_h Re)",
            accuracy=estimate(shared.ENTRANCE_LENGTH.accuracy.words, lambda _: 0.005),
            costly=True,
        ),
        *of_part(
            "section",
            details(Quantity("passages", "separate passages"), Quantity("holes", "solid islands")),
        ),
        shared.SHARES._replace(accuracy=_INTEGRAL),
        Quantity(
            "forces",
            "shear force on named walls",
            display.AREA,
            _INTEGRAL,
            remark=_forces,
            write=lambda _: "",
        ),
        Quantity(
            "unit",
            "unit of length in JSON and CSV files, if the drawing names one",
            on_screen=False,
            read=lambda flow: "m" if geometry_of(flow.section).in_metres else None,
        ),
    )

    def rows(self) -> list[Record]:
        return wall_shear_rows(self.result.wall_shear())

    def mesh(self) -> MeshData:
        solution = solution_of(self.result)
        samples = sample_for_file(solution.velocity(solution.for_shear))
        return quadratic_mesh(samples, velocity=samples.values, shear=abs(samples.flux))

    def figure(self, ax: Any = None) -> Any:
        from ductfem.output.drawing.flow import flow_figure

        return flow_figure(self.result, self.display, ax)

    @cached_property
    def _cross_check(self) -> CrossCheck:
        with collected_warnings():
            return cross_check(self.result)

    def verdict(self) -> Verdict:
        flow, check = self.result, self._cross_check
        text = f"fRe = {bounded(*flow.fRe_bounds)} (Darcy). "
        text += f"The true value lies {between(*flow.fRe_bounds)}."
        if not flow.converged:
            text += f" The tolerance of {flow.tol:g} was not reached, but the bounds still hold."
        if check.error is not None:
            verb, accuracy = "agree" if check.agrees else "DO NOT agree", 100 * check.error
            text += f" Independent finite differences, which are good to {accuracy:.2g}%, {verb}."
        return Verdict(Numeric(text), flow.converged and check.agrees is not False)

    def evidence(self) -> Iterable[Block]:
        from ductfem.output.pages.evidence import flow_evidence

        return flow_evidence(self.result, self._cross_check, self.display)
