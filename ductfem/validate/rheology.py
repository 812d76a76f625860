"""Non-Newtonian flow rates against closed forms and NGSolve."""

from ductfem import exact
from ductfem.geometry.section import Section
from ductfem.rheology.flow import non_newtonian
from ductfem.rheology.fluid import NonNewtonian
from ductfem.validate import tables
from ductfem.validate.part import Check, Part
from ductfem.validate.transport import comparison

# (index, yield stress), at a mean wall shear of 1/4 in the pipe and 1/2 between the plates.
_FLUIDS = ((0.15, 0), (0.5, 0), (2, 0), (1, 0.1), (0.6, 0.15))


def _light(index: float, yield_stress: float) -> NonNewtonian:
    """Light enough to be laminar."""
    return NonNewtonian(1, consistency=1, index=index, yield_stress=yield_stress)


def _check(
    name: str, against: str, section: Section, fluid: NonNewtonian, listed: float, doubt: float
) -> Check:
    flow = non_newtonian(section, fluid, gradient=1)
    name += f", n = {fluid.index:g}" + f", yield stress {fluid.yield_stress:g}" * bool(
        fluid.yield_stress
    )
    # The bounds are the flow rate, give or take its error.
    allowed = flow.error * flow.flow_rate / listed if flow.flow_rate_bounds else flow.tol
    figures = {"flow_rate": (flow.flow_rate, listed, min(allowed, flow.tol) + doubt)}
    return comparison(name, against, figures)


def non_newtonian_flows() -> Part:
    checks = []
    for name, form in (
        ("pipe", exact.non_newtonian_circle),
        ("plates", exact.non_newtonian_plates),
    ):
        for known in (form(1, _light(*pair), gradient=1) for pair in _FLUIDS):
            checks.append(
                _check(name, "closed form", known.section, known.fluid, known.flow_rate, 0)
            )
    for row in tables.table("non_newtonian"):
        fluid = _light(float(row["index"]), float(row["yield_stress"]))
        listed = float(row["flow_rate"]), float(row["doubt"])
        name = row["name"].replace("_", " ")
        checks.append(_check(name, "NGSolve", tables.section_of(row), fluid, *listed))
    criterion = "a power law's bounds hold the reference, and with a yield stress it is within 1e-3"
    return Part("non_newtonian", "Non-Newtonian fluids", criterion, checks)
