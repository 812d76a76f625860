"""`ductfem heat`."""

from dataclasses import replace

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.cli import fluids
from ductfem.cli.command import Command
from ductfem.cli.inputs import TOL, US, Group, Inputs, Number, choice, flow_rate, walls
from ductfem.cli.section_options import SECTION, read_section
from ductfem.heat.developed import CONDITIONS
from ductfem.heat.transfer import heat_transfer
from ductfem.hydraulics.duct import Duct
from ductfem.hydraulics.fluid import Fluid
from ductfem.laminar.solve import solve
from ductfem.output.answer import Answer
from ductfem.output.views.heat_exchange import HeatExchangeView
from ductfem.output.views.heat_transfer import HeatTransferView

_ASSUMED = "These properties are taken as constant, and the velocity as fully developed."
_OF_A_STREAM = ("flow_rate", "length", "wall_temperature", "inlet_temperature", *fluids.FLUID_KEYS)


def _read_fluid(given: Inputs, inlet: float | None) -> Fluid:
    if given["flow_rate"] is None or given["length"] is None:
        raise DuctError("For h and the outlet temperature, give a fluid, --flow-rate and --length.")
    # A fluid that has no name takes --temperature only as the inlet's.
    texts = given.texts if given["fluid"] else {**given.texts, "temperature": None}
    at_inlet = {} if inlet is None else {"temperature": inlet}
    fluid = fluids.read_fluid(Inputs(texts, fluids.NEWTONIAN, memo=given.memo), **at_inlet)
    return replace(fluid, **given.pick(*given.among("conductivity", "heat_capacity")))


def heat(given: Inputs) -> Answer:
    """Find the Nusselt numbers of laminar flow, and the heat that a duct transfers.

    A section alone gives its Nusselt numbers. Add a fluid, a flow rate and a length for the heat
    transfer coefficient, and a wall temperature for the outlet temperature and the heat rate.

    \b
    ductfem heat rectangle width=4mm height=1mm --heated bottom,left,right
    ductfem heat plate.dxf --fluid water --flow-rate 50mL/min --length 8cm --wall-temperature 60C
    """
    fluids.check_newtonian(given, "Heat transfer")
    inlet = given["inlet_temperature"]
    if inlet is None:
        inlet = given["temperature"]
    fluid = _read_fluid(given, inlet) if given.among(*_OF_A_STREAM) else None
    section, heated, _ = read_section(given, "heated")
    wall = given["wall_temperature"]
    condition = given["condition"] or ("H1" if wall is None else "T")
    if fluid is None:
        transfer = given.memo(heat_transfer, section, heated=heated, tol=given["tol"])
        return Answer([HeatTransferView(transfer, given.display, condition)])

    rate = fluids.read_flow_rate(given, "flow_rate", fluid, given["flow_rate"])
    duct = given.memo(Duct, given.memo(solve, section, tol=given["tol"]), length=given["length"])
    exchange = duct.heat(
        fluid, flow_rate=rate, inlet_temperature=inlet, wall_temperature=wall, heated=heated
    )
    main = HeatTransferView(exchange.transfer, given.display, condition)
    names = given.among("length", "flow_rate", "wall_temperature")
    stream = ", ".join(f"{name.replace('_', ' ')} {given.texts[name]}" for name in names)
    return Answer(
        [main, HeatExchangeView(exchange, given.display)],
        [stream, fluids.describe_fluid(fluid, given), _ASSUMED],
        hints=["For the outlet temperature, add --wall-temperature."] if wall is None else [],
        charted=["h" if wall is None else "heat_rate"],
    )


_THERMAL = (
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
COMMAND = Command(
    heat,
    [
        walls("--heated", "Heat only these walls. The others are insulated."),
        flow_rate("50mL/min"),
        Number("--length", "The heated length of the duct.", units.LENGTH),
        Group("The fluid", (*fluids.fluid_options(), *_THERMAL)),
        Number(
            "--wall-temperature",
            "The temperature of the heated walls, such as 60degC.",
            units.TEMPERATURE,
        ),
        Number(
            "--inlet-temperature",
            "The fluid's temperature at the inlet. By default it is --temperature, or else 20degC.",
            units.TEMPERATURE,
        ),
        choice(
            "--condition",
            CONDITIONS,
            None,
            "The condition that a picture shows. It is H1, or T with a wall temperature.",
        ),
        *SECTION,
        TOL,
        US,
    ],
    HeatTransferView,
    sweeps=True,
)
