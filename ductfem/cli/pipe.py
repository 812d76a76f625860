"""`ductfem pipe`."""

from dataclasses import asdict
from typing import Any, NamedTuple

import click

from ductfem import export, units
from ductfem.cli import common
from ductfem.cli.sections import Options
from ductfem.digits import plain
from ductfem.errors import DuctError
from ductfem.geometry.placed import Source
from ductfem.geometry.section import geometry_of
from ductfem.hydraulics.duct import DIAMETERS, Duct, on_D_h_alone, passages_of
from ductfem.hydraulics.fluid import ATMOSPHERE, Fluid
from ductfem.hydraulics.friction import material_roughness
from ductfem.hydraulics.point import OperatingPoint
from ductfem.laminar import regimes
from ductfem.laminar.solve import solve
from ductfem.report.figures import description
from ductfem.writers.atomic import save_text
from ductfem.writers.records import Record, json_text

_GIVENS = ("flow_rate", "velocity", "pressure_drop", "head_loss")
# Each quantity's SI unit, then its US unit with that one's size in SI.
_UNITS = {
    "flow_rate": ("m^3/s", "gpm", 3.785411784e-3 / 60),
    "velocity": ("m/s", "ft/s", 0.3048),
    "pressure_drop": ("Pa", "psi", 6894.757293168),
    "head_loss": ("m", "ft", 0.3048),
    "wall_shear": ("Pa", "psi", 6894.757293168),
    "power": ("W", "hp", 745.69987158227),
    "entrance_length": ("m", "ft", 0.3048),
    "D_h": ("m", "in", 0.0254),
    "D_eff": ("m", "in", 0.0254),
    "area": ("m^2", "in^2", 0.0254**2),
}
_ROWS = (*_GIVENS, "power", "wall_shear", "darcy_f", "fanning_f", "Re", "Re_eff")


class _Answer(NamedTuple):
    duct: Duct
    point: OperatingPoint
    scale: float | None  # of the section, if it was sized

    def record(self) -> Record:
        geometry = {name: getattr(self.duct.flow, name) for name in ("D_h", "area", "perimeter")}
        return asdict(self.point) | geometry | ({"scale": self.scale} if self.scale else {})


def _fluid(given: dict[str, Any]) -> Fluid:
    name, temperature, pressure = (given[key] for key in ("fluid", "temperature", "pressure"))
    properties = [given["density"], given["viscosity"]]
    if name is None and None not in properties and temperature is None and pressure is None:
        return Fluid(*properties)
    if name is not None and temperature is not None and properties == [None, None]:
        pressure = ATMOSPHERE if pressure is None else pressure
        return Fluid.named(name, temperature=temperature, pressure=pressure)
    raise DuctError(
        "Give the fluid in one way: --density with --viscosity, or --fluid with --temperature "
        "and, if need be, --pressure."
    )


def _givens(given: dict[str, Any]) -> dict[str, float]:
    found = {name: given[name] for name in _GIVENS if given[name] is not None}
    if len(found) != 1 and (len(found) != 2 or "flow_rate" not in found or "velocity" in found):
        got = " and ".join(f"--{name.replace('_', '-')}" for name in found) or "none"
        raise DuctError(
            "Give one of --flow-rate, --velocity, --pressure-drop and --head-loss, or for sizing "
            f"--flow-rate with one of the last two; got {got}."
        )
    return found


def _answer(duct: Duct, fluid: Fluid, givens: dict[str, float]) -> _Answer:
    if len(givens) == 1:
        return _Answer(duct, duct.operate(fluid, **givens), None)
    sized = duct.sized(fluid, **givens)
    point = sized.operate(fluid, flow_rate=givens["flow_rate"])
    return _Answer(sized, point, sized.flow.D_h / duct.flow.D_h)


def _shown(name: str, value: Any, us: bool) -> str:
    """To four digits, which is already more than a turbulent correlation knows."""
    si, customary, size = _UNITS.get(name, ("", "", 1))
    value /= size if us else 1
    text = plain(value, 2 if name == "entrance_length" else 4) if value else "0"
    return f"{text} {customary if us else si}".rstrip()


def _table(answer: _Answer, alone: _Answer | None, us: bool) -> str:
    ours, theirs = answer.record(), alone.record() if alone else {}
    rows = [("", "this section", "by D_h alone")]
    rows.append(("regime", answer.point.regime, alone.point.regime if alone else ""))
    for name in (*(("scale", "D_h", "area") if answer.scale else ()), *_ROWS):
        beside = _shown(name, theirs[name], us) if alone and name != "Re_eff" else ""
        mine, other = ours[name], theirs.get(name)
        if beside and isinstance(mine, float) and isinstance(other, float) and mine:
            change = other / mine - 1
            beside += f"  ({change:+.1%})" * (abs(change) >= 5e-4)
        rows.append((name, _shown(name, mine, us), beside))
    flow, entrance = answer.duct.flow, answer.point.entrance_length
    extras = [(name, _shown(name, getattr(flow, name), us), "") for name in ("fRe", "D_h", "D_eff")]
    extras.append(("entrance_length", _shown("entrance_length", entrance, us), "(estimate)"))
    return common.aligned(rows, extras)


def _division(answer: _Answer, fluid: Fluid) -> str:
    """How many of several passages are in each regime, and what they carry."""
    passages = passages_of(answer.duct)
    speeds = passages.speeds_at_rate(fluid, abs(answer.point.flow_rate))
    kinds = regimes.regimes(regimes.effective_Re(passages.reynolds(fluid, speeds), passages.fRe))
    rates = speeds * passages.area if speeds.any() else passages.area
    parts = [
        f"{chosen.sum()} {kind} with {100 * rates[chosen].sum() / rates.sum():.3g}% of the flow"
        for kind in reversed(regimes.REGIMES)
        if (chosen := kinds == kind).any()
    ]
    return f"Passages in parallel: {', '.join(parts)}"


def _conditions(duct: Duct, fluid: Fluid, material: str) -> str:
    law = f"Colebrook on {'D_eff' if duct.diameter == 'effective' else 'D_h'}"
    return (
        f"length {duct.length:g} m, roughness {duct.roughness:g} m{material}, "
        f"rise {duct.rise:g} m, minor losses {duct.minor_loss:g}\n"
        f"density {fluid.density:.5g} kg/m^3, viscosity {fluid.viscosity:.5g} Pa s\n"
        f"Darcy friction: {'Shah' if duct.developing else 'fRe/Re'} if laminar, {law} if turbulent"
    )


@click.command("pipe")
@common.takes_section
@common.quantity_option("--length", units.LENGTH, "The duct's length.", required=True)
@common.quantity_option("--flow-rate", units.FLOW_RATE, "By volume, such as 10L/s or 150gpm.")
@common.quantity_option("--velocity", units.VELOCITY, "The mean velocity.")
@common.quantity_option("--pressure-drop", units.PRESSURE, "Inlet minus outlet, with the rise.")
@common.quantity_option("--head-loss", units.LENGTH, "The loss as a head, without the rise.")
@common.quantity_option("--density", units.DENSITY, "The fluid's density.")
@common.quantity_option("--viscosity", units.VISCOSITY, "Its dynamic viscosity, such as 1cP.")
@click.option("--fluid", metavar="NAME", help="Or a fluid by name, through CoolProp.")
@common.quantity_option("--temperature", units.TEMPERATURE, "Of that fluid, such as 20degC.")
@common.quantity_option("--pressure", units.PRESSURE, "Of that fluid, absolute.  [default: 1atm]")
@click.option("--roughness", default="0", help="A length, or a material such as 'cast iron'.")
@common.quantity_option("--rise", units.LENGTH, "The outlet's height over the inlet.", default="0")
@common.quantity_option("--minor-loss", units.NUMBER, "The sum of loss coefficients.", default="0")
@click.option(
    "--diameter",
    type=click.Choice(DIAMETERS),
    default="effective",
    help="The one that Colebrook's equation gets.",
)
@click.option("--developing", is_flag=True, help="Add the extra loss of a short laminar duct.")
@click.option(
    "--us", is_flag=True, help="Print the results in US units; the inputs are echoed in SI."
)
@common.save_option("Write the Moody chart (.png .svg .pdf) or the results (.json).")
def command(
    words: tuple[str, ...], options: Options, tol: float, as_json: bool, **given: Any
) -> None:
    """The loss, the flow rate or the size of a duct, in any regime.

    Give a flow rate or a velocity for the loss, a loss for the flow rate, or both a flow rate and
    a loss for the size. Numbers without a unit are SI.

    \b
    ductfem pipe profile.dxf --length 30m --flow-rate 10L/s \\
        --density 998 --viscosity 1cP --roughness 0.046mm
    """
    paths = common.targets(given["save"], (*export.PICTURES, ".json"), words)
    givens, fluid, text = _givens(given), _fluid(given), given["roughness"]
    if text[:1].isalpha():
        material, roughness = material_roughness(text)
    else:
        material, roughness = "", units.quantity("--roughness", text, units.LENGTH)
    section = options.section(words)
    settings = {
        key: given[key] for key in ("length", "rise", "minor_loss", "diameter", "developing")
    }
    duct = Duct(solve(section, tol=tol), roughness=roughness, **settings)
    answer = _answer(duct, fluid, givens)
    try:
        alone = _answer(on_D_h_alone(duct), fluid, givens)
    except DuctError:
        alone = None

    flow = answer.duct.flow
    record = answer.record() | {"fRe": flow.fRe, "D_eff": flow.D_eff} | settings | asdict(fluid)
    record |= {"roughness": roughness, "D_h_alone": alone and alone.record()}
    for path in paths:
        if path.suffix.lower() == ".json":
            save_text(json_text(record) + "\n", path)
        else:
            from ductfem.plot.moody import moody_figure
            from ductfem.plot.style import save_figure

            save_figure(moody_figure(answer.duct, answer.point, geometry_of(section).name), path)
    click.echo(common.what_was_read(section), err=as_json)
    if as_json:
        click.echo(json_text(record))
        return
    click.echo(_conditions(duct, fluid, material and f" ({material})"))
    if section.passages > 1:
        click.echo(_division(answer, fluid))
    if answer.scale:
        source = Source("", "in", 0.0254) if given["us"] else geometry_of(section).source
        click.echo(f"Sized to {description(flow.section, source)}")
    click.echo(f"\n{_table(answer, alone, given['us'])}")
