"""The options that give a fluid and a duct's walls, and what their texts mean."""

import re
from collections.abc import Mapping

import click

from ductfem import display, units
from ductfem.cli.common import combined
from ductfem.digits import DECIMAL
from ductfem.errors import DuctError
from ductfem.hydraulics.fluid import ATMOSPHERE, ROOM, Fluid, is_gas
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.materials import material_roughness

_HELP = {
    "fluid": "A fluid by name: water, air, or one of CoolProp's.",
    "temperature": "Of that fluid.  [default: 20degC]",
    "pressure": "Of that fluid, absolute.  [default: 1atm]",
    "density": "Or the fluid's density,",
    "viscosity": "and its viscosity, such as 1cP or 32cSt.",
}
FLUID_KEYS = tuple(_HELP)

takes_fluid = combined(
    click.option(f"--{key}", metavar="NAME" if key == "fluid" else "VALUE", help=about)
    for key, about in _HELP.items()
)
friction_option = click.option(
    "--friction", type=click.Choice(list(LAWS)), default="colebrook", help="The turbulent law."
)


def fluid_from(texts: Mapping[str, str | None], prefix: str = "--") -> Fluid:
    """`prefix` is how the user wrote the keys."""
    given = {key for key in FLUID_KEYS if texts.get(key) is not None}

    def value(key: str, kind: units.Kind, default: float = 0) -> float:
        return units.quantity(prefix + key, str(texts[key]), kind) if key in given else default

    if given == {"density", "viscosity"}:
        density = value("density", units.DENSITY)
        kinds = units.VISCOSITY, units.KINEMATIC
        viscosity, kind, _ = units.typed(f"{prefix}viscosity", str(texts["viscosity"]), *kinds)
        fluid = Fluid(density, viscosity * (density if kind is units.KINEMATIC else 1))
    elif "fluid" in given and given <= {"fluid", "temperature", "pressure"}:
        fluid = Fluid.named(
            str(texts["fluid"]),
            temperature=value("temperature", units.TEMPERATURE, ROOM),
            pressure=value("pressure", units.ABSOLUTE, ATMOSPHERE),
        )
        # Its name must be left to the pressures of nodes.
        units.typed_units().pop("pressure", None)
    else:
        name = "--fluid" if prefix else "name"
        raise DuctError(
            f"Give the fluid in one way: {prefix}density with {prefix}viscosity, or {name} with, "
            f"if need be, {prefix}temperature and {prefix}pressure."
        )
    if is_gas(fluid):
        display.note("gas")
    return fluid


def fluid_line(fluid: Fluid, texts: Mapping[str, str | None]) -> str:
    named = (
        f"{texts['fluid']} at {texts.get('temperature') or '20degC'}: "
        if texts.get("fluid")
        else ""
    )
    typed = units.typed_units().get("viscosity")
    viscosity = typed.value if typed else fluid.viscosity
    return (
        f"{named}density {display.as_typed('density', 'kg/m^3').echo(fluid.density)}, "
        f"viscosity {display.as_typed('viscosity', 'Pa s').echo(viscosity)}"
    )


def flow_rate_from(name: str, text: str, fluid: Fluid) -> float:
    """By volume, though it may be typed by mass."""
    value, kind, _ = units.typed(name, text, units.FLOW_RATE, units.MASS_FLOW)
    return value / fluid.density if kind is units.MASS_FLOW else value


def roughness_from(name: str, text: str) -> tuple[str, float]:
    """The material, if one is named, and the roughness."""
    if text.strip()[:1].isalpha():
        return material_roughness(text)
    return "", units.quantity(name, text, units.LENGTH)


def minor_losses(name: str, text: str) -> list[float | str]:
    """Numbers and fittings, with commas or plus signs between them."""
    if re.search("[0-9],[0-9]", text):
        raise DuctError(
            f"{name} is {text!r}. Write decimals with a point, and a sum as 0.5+1 or '0.5, 1'."
        )
    items = [item.strip() for item in re.split(r",|(?<![0-9][eE])(?<!^)\+", text)]
    is_number = re.compile(rf"{DECIMAL}(/{DECIMAL})?").fullmatch
    return [units.quantity(name, item, units.NUMBER) if is_number(item) else item for item in items]
