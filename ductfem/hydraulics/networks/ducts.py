"""`Ducts`: the passages of all of a network's ducts, as arrays."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, expand, sums_by
from ductfem.fields.result import solution_of
from ductfem.geometry.section import Section
from ductfem.hydraulics.duct import Duct, fittings_in
from ductfem.hydraulics.fluid import Fluid
from ductfem.hydraulics.friction import LAWS
from ductfem.hydraulics.model import DuctModel, sizes_of
from ductfem.hydraulics.networks.graph import Graph
from ductfem.hydraulics.networks.sharing import shared_flows
from ductfem.hydraulics.parallel import Parallel
from ductfem.laminar.flow import Flow, scaled_flow


class Group(NamedTuple):
    """The passages that have the same friction laws, and their indices among all passages."""

    indices: Ints
    passages: Parallel


def _laminar_table(flow: Flow) -> Floats:
    """Return the area, D_h, fRe, K_inf and beta of each passage, as five rows."""
    # Reading `entrances` before the solution is scaled lets all of its copies share them.
    each = solution_of(flow).entrances.passages
    return np.vstack([sizes_of(flow), each.K_inf, each.beta])


def _laws(duct: Duct) -> tuple[str, bool, bool]:
    """Return the turbulent law, whether it uses D_eff, and whether the flow develops."""
    return duct.friction, duct.diameter == "effective", duct.developing and duct.length > 0


class Ducts:
    """Every duct of a network, open or closed. Duct k is `parts[k]`, and is named `names[k]`.

    `rows`, `rise`, `length`, `minor_loss`, `count` and `passages` have an entry for each duct. They
    are its index among the links, four of its settings, and its number of passages. `owner`,
    `area`, `D_h`, `K_inf` and `beta` have an entry for each passage, and `owner` is the index of
    its duct. A duct's `count` multiplies its areas, so it adds no entries.
    """

    def __init__(self, graph: Graph) -> None:
        ducts = {name: part for name, (_, _, part) in graph.links.items() if isinstance(part, Duct)}
        self.names, self.parts, self.rows = list(ducts), list(ducts.values()), graph.rows(ducts)
        self.index = {name: k for k, name in enumerate(ducts)}
        start, end = graph.elevation[graph.joins[:, self.rows]]
        self.rise = end - start
        self.length = np.array([duct.length for duct in self.parts])
        self.minor_loss = np.array([duct.minor_loss for duct in self.parts])
        self.count = np.array([duct.count for duct in self.parts], dtype=float)
        self._shared, self._scales = shared_flows(ducts)
        self._scaled: dict[Section, Flow] = {}

        tables = {flow: _laminar_table(flow) for flow in dict.fromkeys(self._shared)}
        columns = np.hstack([np.zeros((5, 0)), *(tables[flow] for flow in self._shared)])
        self.passages = np.array([tables[flow].shape[1] for flow in self._shared], dtype=int)
        self.owner, self._stops = expand(self.passages)[0], self.passages.cumsum()
        area, D_h, self._fRe, self.K_inf, self.beta = columns
        scale = np.array(self._scales)[self.owner]
        self.area, self.D_h = self.count[self.owner] * area * scale**2, D_h * scale

        alike, owners = defaultdict(list), self.owner.tolist()
        for passage, k in enumerate(owners):
            alike[_laws(self.parts[k])].append(passage)
        roughness = np.array([duct.roughness for duct in self.parts])
        settings = np.array([self.length, roughness, self.minor_loss])[:, self.owner]
        self.groups = [
            Group(indices, self._passages(indices, laws, *settings[:, indices]))
            for laws, indices in zip(alike, map(np.array, alike.values()), strict=True)
        ]

    def _passages(
        self, which: Ints | slice, laws: tuple[str, bool, bool], *settings: float | Floats
    ) -> Parallel:
        friction, on_effective, developing = laws
        sizes = self.area[which], self.D_h[which], self._fRe[which]
        K_inf = self.K_inf[which] if developing else None
        return Parallel(*sizes, K_inf, LAWS[friction], on_effective, *settings)

    def span(self, k: int) -> slice:
        """Return the slice of one duct's passages."""
        return slice(self._stops[k] - self.passages[k], self._stops[k])

    def model(self, k: int) -> DuctModel:
        """Build one duct's model. Its flow's numbers are right, but the fields may be moved."""
        duct, flow = self.parts[k], self._shared[k]
        if flow.section is not duct.section:
            if duct.section not in self._scaled:
                self._scaled[duct.section] = scaled_flow(flow, duct.section, self._scales[k])
            flow = self._scaled[duct.section]
        settings = duct.length, duct.roughness, duct.minor_loss
        passages = self._passages(self.span(k), _laws(duct), *settings)
        rise = float(self.rise[k])
        return DuctModel(flow, passages, rise, fittings_in(duct), duct.count, as_round=False)

    def totals(self, values: Floats) -> Floats:
        """Add up the values of each duct's passages."""
        return sums_by(self.owner, values, len(self.names))

    def losses(self, fluid: Fluid, flows: Floats) -> Floats:
        """Return the pressure that each passage loses at its flow rate, with the same sign."""
        speeds, losses = abs(flows) / self.area, np.empty(len(flows))
        for indices, passages in self.groups:
            losses[indices] = passages.losses(fluid, speeds[indices])
        return np.copysign(losses, flows)
