"""The options that give a duct's flow and its losses, which `pipe` and `heat` share."""

from typing import Any

from ductfem.base import units
from ductfem.cli import fluids
from ductfem.cli.inputs import Inputs, Number
from ductfem.hydraulics.duct import GIVENS, SETTINGS, AnyFluid
from ductfem.hydraulics.fluid import density_for

_STATES = {
    "mass_flow": "The flow rate by mass, such as 2kg/s.",
    "velocity": "The mean velocity.",
    "pressure_drop": "The pressure at the inlet minus that at the outlet. It includes the rise.",
    "head_loss": "The loss to friction and fittings, as a head. It leaves out the rise.",
}
STATE_KEYS = ("flow_rate", *_STATES)
STATES = [Number(f"--{n.replace('_', '-')}", about, GIVENS[n]) for n, about in _STATES.items()]
COUNT = Number(
    "--count",
    "The number of identical ducts in parallel. The flow rate is their total.",
    whole=True,
    default="1",
)
LOSSES = (
    Number(
        "--roughness",
        "The roughness of the walls, as a length or as a material such as 'cast iron'. They are "
        "smooth by default.",
        units.LENGTH,
        as_text=True,
        default="0",
    ),
    Number("--rise", "The height of the outlet above the inlet.", units.LENGTH, default="0"),
    Number(
        "--minor-loss",
        "Fittings and loss coefficients, such as 'sharp inlet, 2 threaded elbows, 0.4, exit'.",
        metavar="LIST",
        as_text=True,
        lists=False,
        default="0",
    ),
    *fluids.friction_options("effective"),
)


def read_state(given: Inputs, fluid: AnyFluid) -> dict[str, Any]:
    """Return the quantities that set the flow, with any flow rate by volume."""
    state = given.pick(*given.among(*STATE_KEYS))
    if "flow_rate" in state:
        state["flow_rate"] = fluids.read_flow_rate(given, "flow_rate", fluid, state["flow_rate"])
    if "mass_flow" in state:
        density = density_for("A flow rate by mass", fluid.density)
        state["flow_rate"] = state.pop("mass_flow") / density
    return state


def read_settings(given: Inputs) -> tuple[dict[str, Any], str]:
    """Return the settings of a `Duct`, and the material that its roughness is named by."""
    settings = given.pick(*SETTINGS)
    material, settings["roughness"] = fluids.read_roughness(given, given["roughness"])
    settings["minor_loss"] = tuple(fluids.read_minor_losses("--minor-loss", given["minor_loss"]))
    return settings, material
