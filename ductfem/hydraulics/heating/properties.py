"""Look up a named fluid again at other temperatures, such as its mean bulk temperature."""

from collections.abc import Callable
from dataclasses import replace

from ductfem.base.errors import DuctError, collected_warnings
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.substances import first_limit

_PROPERTIES = ("density", "viscosity", "conductivity", "heat_capacity")
# A fluid is looked up no nearer than this, in K, to where it boils or its data end.
_MARGIN = 0.01
_SETTLED = 1e-7


class NamedFluid:
    """A named fluid stays in its own phase, and keeps any property that the user replaced."""

    def __init__(self, fluid: Fluid) -> None:
        if not (fluid.name and fluid.temperature and fluid.pressure):
            raise DuctError(
                "The properties at the mean temperature need a fluid that is given by its name."
            )
        self._name, self._given, self._pressure = fluid.name, fluid.temperature, fluid.pressure
        own = self._look_up(self._given)
        values = {name: getattr(fluid, name) for name in _PROPERTIES}
        self._replaced = {name: v for name, v in values.items() if v != getattr(own, name)}

    def _look_up(self, temperature: float) -> Fluid:
        with collected_warnings():
            return Fluid.named(self._name, temperature=temperature, pressure=self._pressure)

    def reachable(self, temperature: float) -> float:
        """Return this temperature, or else the last before the fluid would change its phase."""
        if not (limit := first_limit(self._name, self._given, self._pressure, temperature)):
            return temperature
        if temperature > self._given:
            return max(limit.temperature - _MARGIN, self._given)
        return min(limit.temperature + _MARGIN, self._given)

    def at(self, temperature: float) -> Fluid:
        return replace(self._look_up(self.reachable(temperature)), **self._replaced)

    def at_mean(self, inlet: float, outlet_of: Callable[[Fluid], float]) -> Fluid:
        """Return the fluid at the mean temperature of the inlet and the outlet that it gives."""
        from scipy.optimize import brentq

        def miss(mean: float) -> float:
            with collected_warnings():
                return self.reachable((inlet + outlet_of(self.at(mean))) / 2) - mean

        near = self.reachable(inlet)
        step = miss(near)
        # The miss changes its sign at the latest where the fluid's data end.
        while abs(step) > _SETTLED and miss(far := self.reachable(near + step)) * step > 0:
            near, step = far, 2 * step
        if abs(step) <= _SETTLED:
            return self.at(near)
        return self.at(brentq(miss, near, far, xtol=_SETTLED))
