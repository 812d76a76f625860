"""The parts of the benchmark that concern networks. `networks` needs EPANET's toolkit."""

import os
import time
from functools import partial

import numpy as np
from timing import head, in_a_new_process, peak_megabytes, row, side_by_side

from ductfem import Duct, Fluid, Network, NetworkState, Node, shapes
from ductfem.base.errors import collected_warnings

WATER, LENGTH, PRESSURE, DEMAND = Fluid(998, 1e-3), 50, 9e6, 0.2
# This is the kinematic viscosity that EPANET's own is relative to, in m²/s.
EPANET_WATER = 1.1e-5 * 0.3048**2

Pipes = list[tuple[str, str, float]]


def with_diameters(pairs: list[tuple[str, str]], least: float, most: float) -> Pipes:
    """Give each pipe a diameter of its own."""
    diameters = least * (most / least) ** np.random.default_rng(0).random(len(pairs))
    return [(*pair, D) for pair, D in zip(pairs, diameters.tolist(), strict=True)]


def grid_pipes(side: int) -> Pipes:
    steps = ((x, y, b) for x, y in np.ndindex(side, side) for b in ((x + 1, y), (x, y + 1)))
    pairs = [(f"{x},{y}", f"{b[0]},{b[1]}") for x, y, b in steps if max(b) < side]
    return with_diameters(pairs, 0.02, 0.3)


def ladder_pipes(links: int) -> Pipes:
    """The rails are wider than the rungs, which makes the loops as long as they can be."""
    count = (links + 2) // 3
    rails = [(f"{rail}{k}", f"{rail}{k + 1}") for k in range(count - 1) for rail in "ab"]
    rungs = [(f"a{k}", f"b{k}") for k in range(count)]
    return with_diameters(rails, 0.5, 1) + with_diameters(rungs, 0.02, 0.03)


def nodes_of(pipes: Pipes) -> list[str]:
    """The first node is the source. The others draw equal flows."""
    return list(dict.fromkeys(node for pipe in pipes for node in pipe[:2]))


def by_ductfem(names: list[str], pipes: Pipes) -> NetworkState:
    nodes = {name: Node(outflow=DEMAND / len(names)) for name in names}
    nodes[names[0]] = Node(pressure=PRESSURE)
    links = {f"{a}-{b}": (a, b, Duct(shapes.circle(D), length=LENGTH)) for a, b, D in pipes}
    with collected_warnings():
        return Network(nodes, links).operate(WATER)


def by_epanet(names: list[str], pipes: Pipes, read_flows: bool = False) -> list[float]:
    """The toolkit's calls build the network faster than an .inp file does."""
    from epanet import toolkit as en

    project = en.createproject()
    en.init(project, os.devnull, "", en.LPS, en.DW)
    en.setoption(project, en.SP_VISCOS, WATER.viscosity / WATER.density / EPANET_WATER)
    for name in names[1:]:
        junction = en.addnode(project, name, en.JUNCTION)
        en.setjuncdata(project, junction, 0, 1e3 * DEMAND / len(names), "")
    source = en.addnode(project, names[0], en.RESERVOIR)
    en.setnodevalue(project, source, en.ELEVATION, PRESSURE / (WATER.density * 9.80665))
    for a, b, D in pipes:
        # EPANET refuses a roughness of 0.
        en.setpipedata(
            project, en.addlink(project, f"{a}-{b}", en.PIPE, a, b), LENGTH, 1e3 * D, 1e-9, 0
        )
    en.openH(project)
    en.initH(project, en.NOSAVE)
    en.runH(project)
    wanted = range(len(pipes)) if read_flows else ()
    flows = [en.getlinkvalue(project, k + 1, en.FLOW) / 1e3 for k in wanted]
    en.closeH(project)
    en.deleteproject(project)
    return flows


def networks() -> None:
    """Build and solve square grids. The flows' difference is relative to the largest flow."""
    head("links|ductfem, s|EPANET, s|ratio|flows differ by|seconds to read every link")
    for side in (23, 71):
        pipes = grid_pipes(side)
        case = nodes_of(pipes), pipes
        ours, theirs = side_by_side(partial(by_ductfem, *case), partial(by_epanet, *case), rounds=9)
        state, start = by_ductfem(*case), time.perf_counter()
        flows = np.array([link.flow_rate for link in state.links.values()])
        reading = time.perf_counter() - start
        difference = abs(flows - by_epanet(*case, read_flows=True)).max() / abs(flows).max()
        times = f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.1f}"
        row(f"{len(pipes):,}", *times, f"{difference:.0e}", f"{reading:.2f}")


def measured_ladder(links: int) -> tuple[float, float, float]:
    small, pipes = ladder_pipes(100), ladder_pipes(links)
    by_ductfem(nodes_of(small), small)
    before, start = peak_megabytes(), time.perf_counter()
    by_ductfem(nodes_of(pipes), pipes)
    return time.perf_counter() - start, peak_megabytes(), peak_megabytes() - before


def ladder() -> None:
    head("links|seconds|peak MB|MB for the network|kB for each link")
    for links in (2500, 10_000, 40_000):
        took, peak, extra = in_a_new_process(measured_ladder, links)
        row(
            f"{links:,}", f"{took:.2f}", f"{peak:.0f}", f"{extra:.0f}", f"{1e3 * extra / links:.1f}"
        )
