"""The options that give a fluid and a duct's walls, and what their texts mean."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import click

from ductfem.base import display, units
from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.cli.common import Decorator, combined
from ductfem.hydraulics.duct import DIAMETERS, check_diameter
from ductfem.hydraulics.fluid import ATMOSPHERE, ROOM, Fluid, is_gas, only_newtonian
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.materials import material_roughness
from ductfem.hydraulics.state import Matter
from ductfem.rheology.fluid import NonNewtonian, check_index, consistency_kind

_TIME_POWER = re.compile(r"[.*· -]?s(?:ec)?(?:(?:\^|\*\*)\(?(n|[0-9]*\.?[0-9]+)\)?|ⁿ)")
_HELP = {
    "fluid": "A fluid by name: water, air, or one of CoolProp's.",
    "temperature": "Of that fluid.  [default: 20degC]",
    "pressure": "Of that fluid, absolute.  [default: 1atm]",
    "density": "Or the fluid's density,",
    "viscosity": "and its viscosity, such as 1cP or 32cSt.",
}
FLUID_KEYS = tuple(_HELP)

_RHEOLOGY = {
    "consistency": "In place of the viscosity, the K of a non-Newtonian fluid, such as 0.5Pa.s^n,",
    "index": "its n, from 0.15 to 2,  [default: 1]",
    "yield_stress": "and its yield stress.  [default: 0]",
}
RHEOLOGY_KEYS = tuple(_RHEOLOGY)


def _options(helps: dict[str, str], hidden: bool = False) -> Any:
    return [
        click.option(
            f"--{key.replace('_', '-')}",
            metavar="NAME" if key == "fluid" else "VALUE",
            help=about,
            hidden=hidden,
        )
        for key, about in helps.items()
    ]


# A command that cannot take a non-Newtonian fluid still knows its flags, to say so.
takes_fluid = combined(_options(_HELP) + _options(_RHEOLOGY, hidden=True))
takes_any_fluid = combined(_options(_HELP | _RHEOLOGY))
friction_option = click.option(
    "--friction", type=click.Choice(list(LAWS)), default="colebrook", help="The turbulent law."
)


class _DiameterChoice(click.Choice[str]):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return check_diameter(value, "--diameter")


def diameter_option(default: str) -> Decorator:
    about = "Which diameter the turbulent friction law uses. This is not the duct's size."
    return click.option("--diameter", type=_DiameterChoice(DIAMETERS), default=default, help=about)


def _consistency(text: str, index: float) -> float:
    """Its unit is a stress times seconds to the index, which may be written n."""
    kind = consistency_kind(index)
    if not (power := _TIME_POWER.search(text)):
        return units.quantity("--consistency", text, kind)
    if power[1] in (None, "n") or abs(float(power[1]) - index) < 1e-9:
        with suppress(DuctError):
            stress = text[: power.start()] + text[power.end() :]
            if units.has_unit(stress):
                return units.quantity("consistency as a stress", stress, units.STRESS)
    raise DuctError(f"--consistency is {text!r}, which is not {kind.noun}. Give {kind.examples}.")


def any_fluid_from(texts: Mapping[str, str | None]) -> Fluid | NonNewtonian:
    given = {key: str(t) for key in FLUID_KEYS + RHEOLOGY_KEYS if (t := texts.get(key)) is not None}
    if not given.keys() & RHEOLOGY_KEYS:
        return fluid_from(texts, "pipe")
    if given.keys() - {"index", "yield_stress"} != {"density", "consistency"}:
        raise DuctError(
            "Give a non-Newtonian fluid by --density and --consistency, with --index, "
            "--yield-stress or both. A Bingham fluid's plastic viscosity is its --consistency."
        )
    index = check_index(units.quantity("--index", given.get("index", "1"), units.NUMBER))
    return NonNewtonian(
        units.quantity("--density", given["density"], units.DENSITY),
        consistency=_consistency(given["consistency"], index),
        index=index,
        yield_stress=units.quantity("--yield-stress", given.get("yield_stress", "0"), units.STRESS),
    )


def check_newtonian(texts: Mapping[str, object], owner: str) -> None:
    if any(texts.get(key) is not None for key in RHEOLOGY_KEYS):
        raise only_newtonian(owner)


def fluid_from(texts: Mapping[str, str | None], owner: str, prefix: str = "--") -> Fluid:
    """`prefix` is how the user wrote the keys."""
    check_newtonian(texts, owner)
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


def fluid_line(fluid: Fluid | NonNewtonian, texts: Mapping[str, str | None]) -> str:
    density = f"density {display.as_typed('density', 'kg/m^3').echo(fluid.density)}"
    if isinstance(fluid, NonNewtonian):
        yields = display.as_typed("yield_stress", "Pa").echo(fluid.yield_stress)
        return (
            f"{density}, consistency {fluid.consistency:.5g} Pa s^n, index {fluid.index:g}, "
            f"yield stress {yields}"
        )
    named = (
        f"{texts['fluid']} at {texts.get('temperature') or '20degC'}: "
        if texts.get("fluid")
        else ""
    )
    typed = units.typed_units().get("viscosity")
    viscosity = typed.value if typed else fluid.viscosity
    return f"{named}{density}, viscosity {display.as_typed('viscosity', 'Pa s').echo(viscosity)}"


def flow_rate_from(name: str, text: str, fluid: Matter) -> float:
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
