"""`ductfem heat`."""

from dataclasses import replace

from ductfem.base import units
from ductfem.base.display import CONDUCTIVITY, TEMPERATURE
from ductfem.base.errors import DuctError, warn, within
from ductfem.cli import flows, fluids
from ductfem.cli.command import Command
from ductfem.cli.inputs import TOL, US, Group, Inputs, Number, choice, flow_rate, switch, walls
from ductfem.cli.places import names_a_unit
from ductfem.cli.section_options import SECTION, SOLID, read_files, read_section, solid_inputs
from ductfem.geometry.section import Section
from ductfem.heat.developed import CONDITIONS
from ductfem.heat.solid import ConjugateHeat, block_of
from ductfem.heat.transfer import heat_transfer
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid, is_gas
from ductfem.hydraulics.heating.exchange import HeatExchange
from ductfem.hydraulics.heating.solids import conductivity_of
from ductfem.hydraulics.heating.stream import thermal_properties
from ductfem.laminar.solve import solve
from ductfem.output.answer import Answer
from ductfem.output.pages.document import Numeric
from ductfem.output.view import describe_walls
from ductfem.output.views.conjugate_heat import ConjugateHeatView, describe_heated
from ductfem.output.views.heat_exchange import HeatExchangeView
from ductfem.output.views.heat_transfer import HeatTransferView

_OF_A_STREAM = ("length", *flows.STATE_KEYS, "power", "wall_temperature")
_NEEDS_STREAM = (
    "For h and the temperatures, give a fluid, --length, and one of --flow-rate, --velocity, "
    "--pressure-drop and --head-loss."
)


def _inlet(given: Inputs) -> float | None:
    return next((given[name] for name in given.among("inlet_temperature", "temperature")), None)


def _read_fluid(given: Inputs) -> Fluid:
    # A fluid that has no name takes --temperature only as the inlet's.
    texts = given.texts if given["fluid"] else {**given.texts, "temperature": None}
    at_inlet = {} if _inlet(given) is None else {"temperature": _inlet(given)}
    fluid = fluids.read_fluid(Inputs(texts, fluids.NEWTONIAN, memo=given.memo), **at_inlet)
    given.is_gas = is_gas(fluid)
    return replace(fluid, **given.pick(*given.among("conductivity", "heat_capacity")))


def _read_walls(given: Inputs) -> tuple[Section, Section | None, tuple[str, ...] | None]:
    """Return the section, the block, and the heated walls, which are the block's if it is given."""
    materials = given.among("solid_conductivity", "conductivity_ratio")
    if len(materials) != (given["solid"] is not None):
        raise DuctError(
            "Give the block with --solid, together with either --solid-conductivity or "
            "--conductivity-ratio."
        )
    if not (of_solid := solid_inputs(given)):
        section, heated, _ = read_section(given, "heated")
        return section, None, heated
    section = read_section(given).section
    with within("--solid"):
        solid, heated, _ = read_section(of_solid, "heated")
    has_unit = any(map(names_a_unit, given["solid"]))
    if "section" in given.typed and not (has_unit or given["unit"] or read_files(of_solid)):
        warn("The sizes in --solid have no unit, so they are in metres.")
    return section, solid, heated


def _read_material(given: Inputs, fluid: Fluid) -> tuple[str, float]:
    """Return the solid's name, if it is given, and its conductivity."""
    if (text := given["solid_conductivity"]) is None:
        return "", given["conductivity_ratio"] * thermal_properties(fluid)[1]
    if text.strip()[:1].isalpha():
        return conductivity_of(text)
    return conductivity_of(given.parse("solid_conductivity", text, units.CONDUCTIVITY).value)


def _describe_solid(given: Inputs, solid: ConjugateHeat, fluid: Fluid | None) -> list[str]:
    contact = f"{100 * block_of(solid).contact:.3g}% of the fluid's walls"
    lines = [f"solid: {' '.join(given['solid'])}, which touches {contact}"]
    heated = f"heated on {describe_heated(solid)}"
    if fluid is None:
        return [*lines, heated]
    name, conductivity = _read_material(given, fluid)
    value = given.display.unit(CONDUCTIVITY).echo(conductivity)
    return [*lines, Numeric(f"{name and f'{name}, '}conductivity {value}, {heated}")]


def _developed(given: Inputs) -> Answer:
    """Answer for the cross-section alone. A fluid only gives the solid's conductivity ratio."""
    has_fluid = given.among("inlet_temperature", *fluids.FLUID_KEYS)
    if (
        (has_fluid and given["solid_conductivity"] is None)
        or given["developing"]
        or given["mean_properties"]
    ):
        raise DuctError(_NEEDS_STREAM)
    section, block, heated = _read_walls(given)
    if block is None:
        transfer = given.memo(heat_transfer, section, heated=heated, tol=given["tol"])
        return Answer([HeatTransferView(transfer, given.display, given["condition"] or "H1")])
    if given["conductivity_ratio"] is None and not has_fluid:
        raise DuctError(
            "--solid-conductivity needs a fluid. Without one, give --conductivity-ratio."
        )
    fluid, ratio = _read_fluid(given) if has_fluid else None, given["conductivity_ratio"]
    if fluid:
        ratio = _read_material(given, fluid)[1] / thermal_properties(fluid)[1]
    solid = heat_transfer(
        section, heated=heated, tol=given["tol"], solid=block, conductivity_ratio=ratio
    )
    return Answer([ConjugateHeatView(solid, given.display)], _describe_solid(given, solid, fluid))


def _conditions(given: Inputs, fluid: Fluid, result: HeatExchange) -> list[str]:
    typed = (f"{name.replace('_', ' ')} {given.texts[name]}" for name in given.among(*_OF_A_STREAM))
    lines = [", ".join(typed), fluids.describe_fluid(fluid, given)]
    if names := given.among("conductivity", "heat_capacity"):
        typed = (f"{name.replace('_', ' ')} {given.texts[name]}" for name in names)
        lines.append(f"the fluid's {' and '.join(typed)}")
    if result.conjugate:
        lines = [*_describe_solid(given, result.conjugate, fluid), *lines]
    elif result.power is not None:
        spread = "one temperature round the duct" if result.condition == "H1" else "one heat flux"
        walls = describe_walls(result.section, result.heated)
        lines.insert(0, f"heated on {walls}, with {spread} ({result.condition})")
    properties = "These properties are taken as constant"
    if given["mean_properties"]:
        mean = given.display.unit(TEMPERATURE).text(result.fluid.temperature or 0)
        properties = f"The properties are taken at the mean temperature, {mean}"
    velocity = "uniform at the inlet" if given["developing"] else "fully developed"
    lines.append(f"{properties}, and the velocity as {velocity}.")
    if (result.power or 0) < 0:
        lines.append("The fluid is cooled, so the peak is the coldest point, not the hottest.")
    if result.count > 1:
        lines.append(
            f"There are {result.count:,} identical ducts in parallel. The flow, the heat and the "
            "thermal resistance are for all of them."
        )
    return lines


def _with_stream(given: Inputs) -> Answer:
    if given["length"] is None or len(given.among(*flows.STATE_KEYS)) != 1:
        raise DuctError(_NEEDS_STREAM)
    fluid, (section, solid, heated) = _read_fluid(given), _read_walls(given)
    flow = given.memo(solve, section, tol=given["tol"])
    has_load = given["power"] is not None
    result = given.memo(Duct, flow, **flows.read_settings(given)[0]).heat(
        fluid,
        **flows.read_state(given, fluid),
        **given.pick("wall_temperature", "power", "mean_properties"),
        inlet_temperature=_inlet(given),
        heated=heated,
        solid=solid,
        solid_conductivity=_read_material(given, fluid)[1] if solid else None,
        condition=given["condition"] if has_load else None,
    )
    has_wall = result.wall_temperature is not None
    hint = "For the outlet temperature, add --power or --wall-temperature."
    return Answer(
        HeatExchangeView(result, given.display).whole(given["condition"]),
        _conditions(given, fluid, result),
        hints=[] if has_load or has_wall else [hint],
        charted=["peak_temperature" if has_load else "heat_rate" if has_wall else "h"],
    )


def heat(given: Inputs) -> Answer:
    """Find Nusselt numbers, or the temperatures of a heated duct.

    A section alone gives its laminar Nusselt numbers. Add a fluid, a flow rate and a length for the
    heat transfer coefficient in any regime. Then add a heat load for the hottest temperature, or a
    wall temperature for the heat rate. With --solid, the metal round the fluid is solved too.

    \b
    ductfem heat rectangle width=4mm height=1mm --heated bottom,left,right
    ductfem heat plate.dxf --fluid water --flow-rate 50mL/min --length 8cm --wall-temperature 60C
    ductfem heat circle diameter=2mm --fluid water --flow-rate 0.1L/min --length 5cm --power 10W
        --solid "square side=4mm" --solid-conductivity copper --heated bottom
    """
    fluids.check_newtonian(given, "Heat transfer")
    return _with_stream(given) if given.among(*_OF_A_STREAM) else _developed(given)


_HEATING = (
    walls("--heated", "Heat only these walls, which with --solid are the block's."),
    Number(
        "--power",
        "The heat load of all the ducts, such as 300W. It is spread evenly along their length.",
        units.POWER,
    ),
    Number(
        "--wall-temperature",
        "The temperature of the heated walls, such as 60degC, in place of a load.",
        units.TEMPERATURE,
    ),
    choice(
        "--condition",
        CONDITIONS,
        None,
        "How a load without a solid is spread round the walls. They have one temperature under H1, "
        "which is the default, and one flux under H2. Without a load, this chooses the picture.",
    ),
    SOLID,
    Number(
        "--solid-conductivity",
        "The solid's thermal conductivity, such as 200W/m/K, or a material such as copper.",
        units.CONDUCTIVITY,
        as_text=True,
    ),
    Number("--conductivity-ratio", "The solid's thermal conductivity divided by the fluid's."),
)
_THERMAL = (
    Number(
        "--inlet-temperature",
        "The fluid's temperature at the inlet. By default it is --temperature, or else 20degC.",
        units.TEMPERATURE,
    ),
    switch("--mean-properties", "Take a named fluid's properties at its mean temperature."),
    Number(
        "--conductivity",
        "The fluid's thermal conductivity, such as 0.6W/m/K. It is required unless --fluid is "
        "given.",
        units.CONDUCTIVITY,
    ),
    Number(
        "--heat-capacity",
        "The fluid's specific heat capacity, such as 4.18kJ/kg/K. It is required unless --fluid is "
        "given.",
        units.HEAT_CAPACITY,
    ),
)
_FLOW = (
    Number("--length", "The heated length of the duct.", units.LENGTH),
    flow_rate("50mL/min"),
    *flows.STATES,
    flows.COUNT,
    switch("--developing", "Let the velocity develop too, from a uniform inlet."),
    *flows.LOSSES,
)
COMMAND = Command(
    heat,
    [
        Group("The heating", _HEATING),
        Group("The flow", _FLOW),
        Group("The fluid", (*fluids.fluid_options(), *_THERMAL)),
        *SECTION,
        TOL,
        US,
    ],
    HeatTransferView,
    sweeps=True,
)
