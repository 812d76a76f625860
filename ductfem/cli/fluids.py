"""The options that give a fluid and a duct's walls, and what their texts mean."""

import re
from contextlib import suppress
from typing import Any

import click

from ductfem.base import units
from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.cli.inputs import Inputs, Number, choice, text
from ductfem.hydraulics.duct import DIAMETERS, AnyFluid, check_diameter
from ductfem.hydraulics.fluid import Fluid, density_for, is_gas, only_newtonian
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.materials import material_roughness
from ductfem.output.pages.document import Numeric
from ductfem.rheology.fluid import NonNewtonian, check_index, consistency_dimension

NEWTONIAN = (
    text("--fluid", "NAME", "The fluid's name: water, air, or any fluid that CoolProp knows."),
    Number(
        "--temperature",
        "The temperature of a named fluid. It is 20degC by default.",
        units.TEMPERATURE,
    ),
    Number(
        "--pressure",
        "The absolute pressure of a named fluid. It is 1atm by default.",
        units.ABSOLUTE,
    ),
    Number(
        "--density",
        "The density of a fluid that has no name, such as 998kg/m3. Laminar flow in a level duct "
        "without fittings does not need it.",
        units.DENSITY,
    ),
    Number(
        "--viscosity",
        "The dynamic or kinematic viscosity of a fluid that has no name, such as 1cP or 32cSt.",
        units.VISCOSITY,
        units.KINEMATIC,
    ),
)
FLUID_KEYS = tuple(str(option.name) for option in NEWTONIAN)
_RHEOLOGY_KEYS = ("consistency", "index", "yield_stress")


def fluid_options(non_newtonian: bool = False) -> list[click.Option]:
    """A command that cannot take a non-Newtonian fluid still knows those options, to say so."""
    consistency = (
        "The consistency K of a non-Newtonian fluid, such as 0.5Pa.s^n. Give it with --density, in "
        "place of --viscosity."
    )
    index = "The flow index n of a non-Newtonian fluid, from 0.15 to 2. It is 1 by default."
    stress = "The yield stress of a non-Newtonian fluid. It is 0 by default."
    return [
        *NEWTONIAN,
        Number(
            "--consistency",
            consistency,
            units.CONSISTENCY,
            units.VISCOSITY,
            as_text=True,
            hidden=not non_newtonian,
        ),
        Number("--index", index, hidden=not non_newtonian),
        Number("--yield-stress", stress, units.STRESS, hidden=not non_newtonian),
    ]


class _DiameterChoice(click.Choice[str]):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return check_diameter(value, "--diameter")
        except DuctError as error:
            raise click.UsageError(str(error)) from None


def friction_options(diameter: str) -> list[click.Option]:
    about = "Which diameter the turbulent friction law uses. This is not the duct's size."
    kind = _DiameterChoice(DIAMETERS)
    return [
        text("--diameter", None, about, type=kind, default=diameter, show_default=True),
        choice("--friction", LAWS, "colebrook", "The friction law for turbulent flow."),
    ]


def _consistency(text: str, index: float) -> float:
    """Read a consistency. Its unit is a stress times seconds to the power of the index, or n."""
    dimension = consistency_dimension(index)
    if not (power := units.TIME_POWER.search(text)):
        return units.quantity("--consistency", text, dimension)
    if power[1] in (None, "n") or abs(float(power[1]) - index) < 1e-9:
        with suppress(DuctError):
            return units.quantity("--consistency", text, units.CONSISTENCY)
    raise DuctError(
        f"--consistency is {text!r}, which is not {dimension.noun}. Give {dimension.examples}."
    )


def check_newtonian(given: Inputs, owner: str) -> None:
    if given.among(*_RHEOLOGY_KEYS):
        raise only_newtonian(owner)


def read_fluid(given: Inputs, **defaults: Any) -> Fluid:
    """Read a Newtonian fluid. `defaults` may have a default name and temperature."""
    keys = given.among(*FLUID_KEYS)
    values = defaults | given.pick(*keys)
    if keys in (["density", "viscosity"], ["viscosity"]):
        density, viscosity = given["density"], given["viscosity"]
        if (typed := given.typed.get("viscosity")) and typed.dimension is units.KINEMATIC:
            viscosity *= density_for("A kinematic viscosity", density)
        fluid = Fluid(density, viscosity)
    elif "fluid" in values and not given.among("density", "viscosity"):
        fluid = given.memo(Fluid.named, values.pop("fluid"), **values)
    else:
        name, *flags = map(given.flag, FLUID_KEYS)
        raise DuctError(
            "Give the fluid in one of two ways. Either give {}, perhaps with {} and {}, or give "
            "{} and {}.".format("name" if name == "fluid" else name, *flags)
        )
    given.is_gas = is_gas(fluid)
    return fluid


def read_any_fluid(given: Inputs) -> AnyFluid:
    if not given.among(*_RHEOLOGY_KEYS):
        return read_fluid(given)
    if given.among(*FLUID_KEYS, "consistency") != ["density", "consistency"]:
        raise DuctError(
            "Give a non-Newtonian fluid by --density and --consistency, with --index, "
            "--yield-stress or both. A Bingham fluid's plastic viscosity is its --consistency."
        )
    index = check_index(1 if given["index"] is None else given["index"])
    consistency, stress = _consistency(given["consistency"], index), given["yield_stress"] or 0
    return NonNewtonian(given["density"], consistency=consistency, index=index, yield_stress=stress)


def describe_fluid(fluid: AnyFluid, given: Inputs) -> Numeric:
    echo = given.display.echo
    density = (
        f"density {echo('density', fluid.density, 'kg/m^3') if fluid.density else 'not given'}"
    )
    if isinstance(fluid, NonNewtonian):
        return Numeric(
            f"{density}, consistency {fluid.consistency:.5g} Pa s^n, index {fluid.index:g}, "
            f"yield stress {echo('yield_stress', fluid.yield_stress, 'Pa')}"
        )
    temperature = given.texts.get("temperature") or given.texts.get("inlet_temperature") or "20degC"
    name = f"{fluid.name} at {temperature}: " if fluid.name else ""
    viscosity = echo("viscosity", given["viscosity"] or fluid.viscosity, "Pa s")
    return Numeric(f"{name}{density}, viscosity {viscosity}")


def read_flow_rate(given: Inputs, name: str, fluid: AnyFluid, text: str) -> float:
    """Return a flow rate by volume, though it may be typed by mass."""
    value, dimension, _ = given.parse(name, text, units.FLOW_RATE, units.MASS_FLOW)
    if dimension is units.MASS_FLOW:
        return value / density_for("A flow rate by mass", fluid.density)
    return value


def read_roughness(given: Inputs, text: str) -> tuple[str, float]:
    """Return the material, if one is named, and the roughness."""
    if text.strip()[:1].isalpha():
        return material_roughness(text)
    return "", given.parse("roughness", text, units.LENGTH).value


def read_minor_losses(name: str, text: str) -> list[float | str]:
    """Read loss coefficients and fittings, with commas or plus signs between them."""
    if re.search("[0-9],[0-9]", text):
        raise DuctError(
            f"{name} is {text!r}. Write decimals with a point, and a sum as 0.5+1 or '0.5, 1'."
        )
    items = [item.strip() for item in re.split(r",|(?<![0-9][eE])(?<!^)\+", text)]
    is_number = re.compile(rf"{DECIMAL}(/{DECIMAL})?").fullmatch
    return [units.quantity(name, item, units.NUMBER) if is_number(item) else item for item in items]
