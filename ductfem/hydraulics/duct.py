"""`Duct`: the pressure drop, the flow rate or the size of a straight duct."""

from __future__ import annotations

import re
from dataclasses import InitVar, dataclass, replace

import numpy as np

from ductfem.base import units
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import initialise
from ductfem.base.pickles import State, version_of, versioned
from ductfem.base.units import FLOW_RATE, LENGTH
from ductfem.base.values import choice, finite, non_negative, one_of, positive
from ductfem.fields.result import section_of, solution_of
from ductfem.geometry.section import Section, check_metres, geometry_of, with_source
from ductfem.geometry.walls import Walls, wall_list
from ductfem.hydraulics.fittings import Fitting, MinorLoss, fittings_of, total_K
from ductfem.hydraulics.fluid import Fluid, check_fluid
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.heating.exchange import HeatExchange
from ductfem.hydraulics.heating.rating import Heating, heat_exchange
from ductfem.hydraulics.materials import material_roughness
from ductfem.hydraulics.model import DuctModel, sizes_of
from ductfem.hydraulics.non_newtonian import NonNewtonianDuct
from ductfem.hydraulics.parallel import Parallel, solve_ratio
from ductfem.hydraulics.point import OperatingPoint
from ductfem.hydraulics.sizing import cheapest_scale
from ductfem.hydraulics.sliding_walls import sliding_point
from ductfem.laminar.flow import Flow, scaled_flow
from ductfem.laminar.sliding import Sliding, sliding
from ductfem.laminar.solve import solve
from ductfem.rheology.curve import FlowCurve
from ductfem.rheology.fluid import NonNewtonian

AnyFluid = Fluid | NonNewtonian
DIAMETERS = ("effective", "hydraulic")
GIVENS = {
    "flow_rate": FLOW_RATE,
    "velocity": units.VELOCITY,
    "pressure_drop": units.PRESSURE,
    "head_loss": LENGTH,
    "mass_flow": units.MASS_FLOW,
}
SETTINGS = (
    "length",
    "roughness",
    "rise",
    "minor_loss",
    "diameter",
    "developing",
    "friction",
    "count",
)
_NUMBER = re.compile(r"\s*[0-9.]")


def section_in_metres(owner: str, given: object) -> Section:
    """Return the section of a Section or a Flow, and refuse it if its unit is unknown."""
    section = section_of(owner, given)
    check_metres(section)
    return section


def check_diameter(diameter: object, name: str = "diameter") -> str:
    """Check the setting `diameter`, and explain it to a user who mistakes it for the size."""
    if _NUMBER.match(str(diameter)):
        raise DuctError(
            f"{name} is {diameter!r}, but it does not set the size. It chooses which diameter the "
            "turbulent friction law uses: 'effective' or 'hydraulic'. The size belongs to the "
            f"section, as in: circle diameter={str(diameter).replace(' ', '')}"
        )
    return choice(name, diameter, DIAMETERS)


def roughness_of(given: float | str) -> float:
    if isinstance(given, str):
        return material_roughness(given)[1]
    return non_negative("roughness", given, LENGTH)


def _checked_count(given: object) -> int:
    count = given if type(given) is int and given < 2**53 else finite("count", given)
    if count < 1 or count % 1:
        raise DuctError(f"count is {count:g}. Give a whole number of ducts, 1 or more.")
    return int(count)


@dataclass(frozen=True, init=False, eq=False)
class Duct:
    """A straight duct of constant cross-section, in laminar, transitional or turbulent flow.

        Δp = (f L/D_h + ΣK) ρV²/2 + ρ g rise

    V is the flow rate divided by the true area, and f is Darcy's friction factor. The section is
    solved once, when it is first needed. The settings are also attributes, and
    `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    section_or_flow : Section or Flow
        The cross-section, in m. Give the result of `solve` to reuse it, or to choose its tolerance.
    length : float
        The length L, in m. It may be 0, for fittings alone.
    roughness : float or str, default 0
        The wall roughness in m, or a material: "PVC", "copper", "stainless", "galvanised",
        "aluminium", "commercial steel", "wrought iron", "rubber", "smooth", or a name in the
        `fluids` library's table of clean pipes.
    rise : float, default 0
        The height of the outlet above the inlet, in m.
    minor_loss : float, str, dict or list, default 0
        The sum ΣK of the loss coefficients, or a list of its parts. A part is a number, a fitting
        such as "4 threaded elbows", or a sudden change such as ``{"expansion": section}`` or
        ``{"contraction": section}``. The attribute holds the sum.
    diameter : {"effective", "hydraulic"}, default "effective"
        Whether the turbulent friction law uses D_eff or D_h. This does not set the size.
    developing : bool, default False
        Whether to add the extra loss of the laminar entrance region, which matters in a short duct.
    friction : {"colebrook", "haaland", "swamee-jain", "blasius"}, default "colebrook"
        The turbulent friction law.
    count : int, default 1
        The number of identical ducts in parallel. Each has all the fittings. Flow rates, powers,
        heat rates, the resistance and the wall force are for all the ducts together. The velocity,
        Re, the wall shear and the like are those of one duct.
    section : Section or Flow, optional
        Another name for the first parameter. The attribute holds the `Section`.

    Notes
    -----
    The regime depends on Re_eff = 64 Re/fRe. Up to 2300 the flow is laminar, and f = fRe/Re. From
    4000 it is turbulent. In between, f follows a straight line on the Moody chart.

    Separate passages act as ducts in parallel. Each has its own D_h, D_eff and regime, and each has
    the whole ΣK.

    References
    ----------
    The effective diameter follows White, Fluid Mechanics. The friction of developing flow is from
    Shah (1978). The fittings are from Çengel & Turner, Hooper (1981) and Potter et al.

    Examples
    --------
    Water flows at 10 L/s through an annulus of commercial steel.

    >>> from ductfem import Duct, Fluid, shapes
    >>> duct = Duct(shapes.annulus(0.1, 0.06), length=30, roughness=4.6e-5)
    >>> round(duct.operate(Fluid(1000, 1.02e-3), flow_rate=0.01).darcy_f, 4)
    0.0257
    """

    section: Section
    length: float
    roughness: float
    rise: float
    minor_loss: float
    diameter: str
    developing: bool
    friction: str
    count: int
    # These have no annotation, so that they are not fields of the dataclass.
    _as_round = False
    _fittings = tuple[Fitting, ...]()
    # dataclasses.replace hands this to the copy, which then keeps the fittings and the solution.
    _original: InitVar[Duct | None] = property(lambda self: self)  # noqa: RUF009

    def __init__(
        self,
        section_or_flow: Section | Flow | None = None,
        *,
        length: float,
        roughness: float | str = 0,
        rise: float = 0,
        minor_loss: MinorLoss = 0,
        diameter: str = "effective",
        developing: bool = False,
        friction: str = "colebrook",
        count: int = 1,
        section: Section | Flow | None = None,
        _original: Duct | None = None,
    ) -> None:
        if section is not None and section_or_flow is not None:
            raise DuctError("The duct's section is given twice. Give it once.")
        given = section_or_flow if section is None else section
        fittings = fittings_of(minor_loss)
        if _original and minor_loss is _original.minor_loss:
            fittings = _original._fittings
        if _original and given is _original.section and is_solved(_original):
            given = _original.flow
        section = section_in_metres("Duct", given)
        if developing not in (True, False):
            raise DuctError(f"developing is {developing!r}. Give True or False.")
        initialise(
            self,
            section=section,
            length=non_negative("length", length, LENGTH),
            roughness=roughness_of(roughness),
            rise=finite("rise", rise, LENGTH),
            minor_loss=total_K(fittings, section),
            diameter=check_diameter(diameter),
            developing=bool(developing),
            friction=choice("friction", friction, list(LAWS)),
            count=_checked_count(count),
            _fittings=fittings,
        )
        if isinstance(given, Flow):
            initialise(self, flow=given)
        has_warned = _original and (_original.rise, _original.length) == (self.rise, self.length)
        if abs(self.rise) > self.length * (1 + 1e-9) and not has_warned:
            warn(f"The rise, {self.rise:g} m, is more than the length, {self.length:g} m.")

    def __getstate__(self) -> State:
        settings = {name: getattr(self, name) for name in SETTINGS}
        known = {"flow": self.flow} if is_solved(self) else {"section": self.section}
        return versioned(**known, **settings, fittings=[*map(tuple, self._fittings)])

    def __setstate__(self, state: State) -> None:
        version_of(state)
        fittings = state.get("fittings", [("", state["minor_loss"])])
        saved = {name: state[name] for name in ("flow", *SETTINGS) if name in state}
        initialise(self, **{"friction": "colebrook", "count": 1} | saved)
        section = state["flow"].section if "flow" in state else state["section"]
        initialise(self, section=section, _fittings=tuple(Fitting(*item) for item in fittings))

    @cached_property
    def flow(self) -> Flow:
        """The fully developed laminar solution of the section, with its fRe and D_eff.

        It is computed when it is first needed, unless the duct was built from a `Flow`.
        """
        return solve(self.section)

    @cached_property
    def _model(self) -> DuctModel:
        flow, as_round = self.flow, self._as_round
        area, D_h, fRe = np.array([[flow.area], [flow.D_h], [64]]) if as_round else sizes_of(flow)
        K_inf = None
        if self.developing and self.length:
            K_inf = np.array([flow.K_inf]) if as_round else solution_of(flow).passages.K_inf
        law, effective = LAWS[self.friction], self.diameter == "effective"
        settings = self.length, self.roughness, self.minor_loss
        passages = Parallel(self.count * area, D_h, fRe, K_inf, law, effective, *settings)
        return DuctModel(flow, passages, self.rise, self._fittings, self.count, as_round)

    @cached_property
    def _slidings(self) -> dict[tuple[str, ...], Sliding]:
        """This caches the solutions for sliding walls, by the names of those walls."""
        return {}

    @cached_property
    def _flow_curves(self) -> dict[float, FlowCurve]:
        """This caches non-Newtonian flow curves, by the flow index. They hold for any size."""
        return {}

    def _non_newtonian(self, fluid: NonNewtonian) -> NonNewtonianDuct:
        section = None if self._as_round else self.section
        curve = self._flow_curves.setdefault(fluid.index, FlowCurve(section, fluid.index))
        return NonNewtonianDuct(self._model, fluid, curve)

    def _scaled_copy(self, scale: float, fluid: AnyFluid, flow_rate: float) -> Duct:
        """Return a scaled copy without solving again, and issue its warnings at this flow rate."""
        section = self.section.scaled(scale)
        if source := geometry_of(self.section).source:
            name = f"{source.name}, times {scale:.4g}"
            section = with_source(section, source._replace(name=name))
        duct = replace(self, section=scaled_flow(self.flow, section, scale))  # type: ignore[arg-type]
        duct._flow_curves.update(self._flow_curves)
        duct.operate(fluid, flow_rate=flow_rate)
        return duct

    def operate(
        self,
        fluid: AnyFluid,
        *,
        flow_rate: float | None = None,
        velocity: float | None = None,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
        mass_flow: float | None = None,
        moving: Walls | None = None,
        wall_speed: float | None = None,
    ) -> OperatingPoint:
        """Compute the operating point from a flow rate or from a loss.

        Give exactly one of `flow_rate`, `velocity`, `pressure_drop`, `head_loss` and `mass_flow`.

        Parameters
        ----------
        fluid : Fluid or NonNewtonian
            The fluid. The flow is always computed as laminar if the fluid is non-Newtonian, or if
            it has no density.
        flow_rate : float, optional
            The volume flow rate of all `count` ducts, in m³/s. It is negative from the outlet to
            the inlet.
        velocity : float, optional
            The mean velocity, in m/s.
        pressure_drop : float, optional
            The pressure at the inlet minus that at the outlet, in Pa. If it is less than
            ρ g rise, the flow runs backwards, unless a check valve stops it.
        head_loss : float, optional
            The head lost to friction and fittings, in m. It does not include the rise.
        mass_flow : float, optional
            The mass flow rate, in kg/s.
        moving : str or list of str, optional
            The names of walls that slide along the duct. The fluid must be Newtonian, and its flow
            is computed as laminar.
        wall_speed : float, optional
            The speed of those walls towards the outlet, in m/s. Give it together with `moving`.

        Returns
        -------
        OperatingPoint
            The result. Developed laminar friction is as accurate as `flow`. Turbulent friction is
            a correlation, which is up to 25% too high in a section with narrow corners or gaps.

        Raises
        ------
        DuctError
            If not exactly one quantity is given, the roughness would fill the duct, or the answer
            depends on a density that the fluid does not have.

        Warns
        -----
        DuctWarning
            If the flow is transitional, the duct is short, a friction law or a fitting is outside
            its range, or a gas would be compressed or would slip at the walls. There is also a
            warning if a flow that is computed as laminar would not be laminar.

        Examples
        --------
        Hagen and Poiseuille's law gives V = Δp D²/(32 μ L) for a round pipe.

        >>> from ductfem import Duct, Fluid, shapes
        >>> duct = Duct(shapes.circle(0.01), length=10)
        >>> round(duct.operate(Fluid(1000, 1e-3), pressure_drop=320).velocity, 4)
        0.1
        """
        if moving is not None or not isinstance(fluid, NonNewtonian):
            check_fluid(fluid, "A duct with a sliding wall")
        if (moving is None) != (wall_speed is None):
            raise DuctError("Give moving and wall_speed together (--moving, --wall-speed).")
        values = flow_rate, velocity, pressure_drop, head_loss, mass_flow
        name, value = one_of(GIVENS, **dict(zip(GIVENS, values, strict=True)))
        self._model.check_density(fluid.density)
        if isinstance(fluid, NonNewtonian):
            return self._non_newtonian(fluid).point(name, value)
        if moving is None:
            return self._model.point(fluid, name, value)
        speed, names = finite("wall_speed", wall_speed, units.VELOCITY), wall_list(moving)
        if names not in self._slidings:
            self._slidings[names] = sliding(self.section, moving=names, tol=self.flow.tol)
        return sliding_point(self._model, self._slidings[names], speed, fluid, name, value)

    def sized(
        self,
        fluid: AnyFluid,
        *,
        flow_rate: float,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
    ) -> Duct:
        """Return a duct of the same shape and length that carries a flow rate at a given loss.

        Give exactly one of `pressure_drop` and `head_loss`. The section is scaled, and is not
        solved again. The roughness stays the same, and the K of each fitting follows the new size.

        Parameters
        ----------
        fluid : Fluid or NonNewtonian
            The fluid.
        flow_rate : float
            The volume flow rate, in m³/s.
        pressure_drop : float, optional
            The pressure drop, in Pa. It includes ρ g rise.
        head_loss : float, optional
            The head loss, in m. It does not include the rise.

        Returns
        -------
        Duct
            The duct of the required size. Its accuracy and its warnings are those of `operate`.

        Raises
        ------
        DuctError
            If the rise leaves no pressure for friction, or the duct has no length and no fittings.

        Examples
        --------
        In laminar flow a round pipe needs D⁴ = 128 μ L Q/(π Δp).

        >>> from ductfem import Duct, Fluid, shapes
        >>> duct = Duct(shapes.circle(1), length=10)
        >>> pipe = duct.sized(Fluid(900, 0.1), flow_rate=1e-4, pressure_drop=1e4)
        >>> round(pipe.section.D_h, 5)
        0.02526
        """
        if not isinstance(fluid, NonNewtonian):
            check_fluid(fluid, "sized")
        given = one_of(GIVENS, pressure_drop=pressure_drop, head_loss=head_loss)
        self._model.check_density(fluid.density)
        loss = self._model.given_loss(fluid.density, *given)
        rate = finite("flow_rate", flow_rate, FLOW_RATE)
        if not rate or not loss or (rate > 0) != (loss > 0):
            raise DuctError(
                f"No size carries {rate:g} m³/s with {loss:g} Pa left for friction after the "
                "rise. Give a flow rate and a loss that are both above zero."
            )
        self._model.passages.check_resistance()
        if isinstance(fluid, NonNewtonian):
            scale = self._non_newtonian(fluid).scale_for(abs(rate), abs(loss))
        else:
            passages = self._model.scaled_passages
            with np.errstate(all="ignore"):
                scale = solve_ratio(lambda s: passages(s).capacity(fluid, abs(rate), abs(loss)), 1)
        return self._scaled_copy(scale, fluid, rate)

    def economic(
        self, fluid: Fluid, *, flow_rate: float, capital: float, exponent: float, power_cost: float
    ) -> Duct:
        """Return the duct of the same shape and length that has the least total cost.

            cost = count · capital · (D_h/1 m)^exponent + power_cost · power

        Both costs must be for the whole length and for the same period, such as one year.

        Parameters
        ----------
        fluid : Fluid
            The fluid.
        flow_rate : float
            The volume flow rate, in m³/s.
        capital : float
            The cost of one duct if its D_h were 1 m, in any currency.
        exponent : float
            The power of D_h with which that cost grows.
        power_cost : float
            The cost of each watt that is lost to friction and fittings, in the same currency.

        Returns
        -------
        Duct
            The cheapest duct. Its accuracy and its warnings are those of `operate`.

        Examples
        --------
        For laminar flow in a round pipe, and the exponent 1, the best diameter is given by
        D⁵ = 512 μ L Q² power_cost/(π capital).

        >>> from ductfem import Duct, Fluid, shapes
        >>> duct, oil = Duct(shapes.circle(1), length=10), Fluid(900, 0.1)
        >>> pipe = duct.economic(oil, flow_rate=1e-4, capital=100, exponent=1, power_cost=1)
        >>> round(pipe.section.D_h, 4)
        0.0277
        """
        check_fluid(fluid, "economic")
        self._model.check_density(fluid.density)
        rate, exponent = positive("flow_rate", flow_rate, FLOW_RATE), positive("exponent", exponent)
        price = positive("power_cost", power_cost) / (self.count * positive("capital", capital))
        self._model.passages.check_resistance()
        with np.errstate(all="ignore"):
            scale = cheapest_scale(self._model, fluid, rate, exponent, price)
        return self._scaled_copy(scale, fluid, rate)

    def heat(
        self,
        fluid: Fluid,
        *,
        flow_rate: float | None = None,
        velocity: float | None = None,
        pressure_drop: float | None = None,
        head_loss: float | None = None,
        mass_flow: float | None = None,
        inlet_temperature: float | None = None,
        wall_temperature: float | None = None,
        power: float | None = None,
        heated: Walls | None = None,
        solid: Section | None = None,
        solid_conductivity: float | str | None = None,
        condition: str | None = None,
        mean_properties: bool = False,
    ) -> HeatExchange:
        """Compute the temperatures along the duct, from a heat load or from a wall temperature.

        Laminar flow is solved, with its thermal entrance. Turbulent flow takes Gnielinski's
        correlation, and transitional flow is interpolated between the two. If the duct is
        `developing`, the velocity is uniform where the heating starts.

        Parameters
        ----------
        fluid : Fluid
            The fluid. It needs a conductivity and a heat capacity, which a named fluid has.
        flow_rate, velocity, pressure_drop, head_loss, mass_flow : float, optional
            Give exactly one of these, as for `operate`.
        inlet_temperature : float, optional
            The temperature at the inlet, in K. By default it is the fluid's own, or else 20 °C.
        wall_temperature : float, optional
            The temperature of the heated walls, in K. Give either this or `power`.
        power : float, optional
            The heat load of all `count` ducts, in W. It is spread evenly along the length. A
            negative load cools the fluid.
        heated : str or list of str, optional
            The names of the heated walls. By default all walls are heated. With a `solid`, these
            are walls of its block, and by default its outer walls.
        solid : Section, optional
            A block round the fluid or beside it, for one duct. The solid is the part of the block
            that is not fluid. Its other outer walls are insulated.
        solid_conductivity : float or str, optional
            The solid's thermal conductivity in W/(m K), or a material such as "copper",
            "aluminium 6061", "stainless" or "acrylic". Give it together with `solid`.
        condition : {"H1", "H2"}, optional
            How a load without a solid is spread round the walls. Under H1, which is the default,
            they have one temperature at each station. Under H2 they have one heat flux.
        mean_properties : bool, default False
            Whether to look up a named fluid again, at the mean of its inlet and outlet
            temperatures. A flow rate or a velocity is then that at the inlet.

        Returns
        -------
        HeatExchange
            The result. For a fluid of constant properties, its temperature differences are within
            about 0.5% unless it names a `correlation`.

        Raises
        ------
        DuctError
            If both a power and a wall temperature are given, the block does not touch the fluid,
            the heated walls are not on the block, or no heat can reach a passage.

        Warns
        -----
        DuctWarning
            If something that is left out would matter: a developing velocity, a change of the
            properties, buoyancy, boiling, or conduction along the duct. The warnings of `operate`
            are also given.

        Examples
        --------
        A cold plate has 40 channels between copper fins, and is heated from below.

        >>> from ductfem import Duct, Fluid, shapes
        >>> channels = Duct(shapes.rectangle(0.3e-3, 2e-3), length=0.03, count=40)
        >>> block = shapes.rectangle(0.6e-3, 3e-3).translated(0, -0.5e-3)
        >>> metal = {"solid": block, "solid_conductivity": "copper", "heated": "bottom"}
        >>> result = channels.heat(Fluid.named("water"), flow_rate=1e-3 / 60, power=300, **metal)
        >>> round(result.peak_temperature - 273.15), round(result.pressure_drop)
        (34, 3073)
        """
        check_fluid(fluid, "Heat transfer")
        values = flow_rate, velocity, pressure_drop, head_loss, mass_flow
        given = one_of(GIVENS, **dict(zip(GIVENS, values, strict=True)))
        names, metal = None if heated is None else wall_list(heated), (solid, solid_conductivity)
        heating = Heating.checked(
            fluid, inlet_temperature, wall_temperature, power, names, *metal, condition
        )
        return heat_exchange(
            self._model, self.operate, fluid, given, heating, self.developing, mean_properties
        )


class _RoundPipe(Duct):
    _as_round = True


def is_solved(duct: Duct) -> bool:
    return "flow" in duct.__dict__


def fittings_in(duct: Duct) -> tuple[Fitting, ...]:
    return duct._fittings


def on_D_h_alone(duct: Duct) -> Duct:
    """Return the duct as a round-pipe calculator sees it, with fRe = 64 and so D_eff = D_h."""
    return _RoundPipe(duct.section, _original=duct, **{n: getattr(duct, n) for n in SETTINGS})


def inside_of(duct: Duct) -> DuctModel:
    return duct._model


def outlet_loss(duct: Duct) -> float:
    """Return the part of a duct's ΣK that is at its outlet."""
    return total_K([f for f in duct._fittings if f.is_at_outlet(duct.section)], duct.section)
