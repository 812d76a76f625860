import math
import pickle

import ezdxf
import meshio
import numpy as np
import pytest

from ductfem import DuctError, exact, read, shapes, solve

PIPE, BOX = shapes.circle(2), shapes.rectangle(2, 1)
STRIP, STRIP_Q = BOX.with_fins([[(-0.5, 0), (0.5, 0)]]), 0.04739455254  # NGSolve, to 1e-8
SLIT_Q = exact.sector(1, 360 - 1e-7).Q


def ring(x):
    return f"M {x + 0.5} 0 a .5 .5 0 0 1 -1 0 a .5 .5 0 0 1 1 0"


@pytest.mark.parametrize(
    ("section", "Q", "passages"),
    [
        (PIPE.with_fins([[(3, 0), (0, 0)]]), SLIT_Q, 1),
        (PIPE.with_fins(["M -1 0 H 1 M 0 -1 V 1"]), 4 * exact.sector(1, 90).Q, 4),
        (PIPE.with_fins([ring(0)]), exact.annulus(2, 1).Q + exact.circle(1).Q, 2),
        (PIPE.with_fins([ring(0.5)]), exact.annulus(2, 1, 0.5).Q + exact.circle(1).Q, 2),
        (pickle.loads(pickle.dumps(STRIP.rotated(33).mirrored(x=3))), STRIP_Q, 1),
        (BOX.with_fins([[(-0.5, 0), (0.2, 0)]]).with_fins([[(0, 0), (0.5, 0)]]), STRIP_Q, 1),
        ((STRIP & shapes.square(2).translated(1, 0)).shear_free(x=0), STRIP_Q / 2, 1),
    ],
)
def test_the_bounds_hold_at_fins(section, Q, passages):
    low, high = solve(section, tol=1e-8).Q_bounds
    assert low * (1 - 1e-7) < Q < high * (1 + 1e-7)
    assert section.passages == passages


@pytest.mark.parametrize("seed", range(12))
def test_random_fins_have_the_same_flow_when_turned(seed):
    rng = np.random.default_rng(seed)
    curve = "M 0 0 C {} {} {} {} {} {}".format(*rng.uniform(-1, 1, 6))
    section = (PIPE, BOX)[seed % 2].with_fins([curve, rng.uniform(-0.7, 0.7, (3, 2)).round(1)])
    (low, high), (below, above) = (solve(section.rotated(a)).Q_bounds for a in (0, 40))
    assert max(low, below) <= min(high, above)


def test_both_faces_are_wetted_and_share_the_force():
    assert STRIP.perimeter == pytest.approx(8)
    flow = solve(BOX.with_fins([[(0, -1), (0, 1)]]), tol=1e-8)
    expected = {"bottom": 0.5, "fins": 0.5, "left": 0.25, "right": 0.25, "top": 0.5}
    assert flow.forces == pytest.approx(expected, rel=1e-5)
    assert solve(STRIP).velocity(0.1, 0) == 0


def test_names_survive_and_choose():
    core = shapes.circle(0.5).named("rod")
    section = pickle.loads(pickle.dumps((BOX - core).rotated(90).scaled(2)))
    assert section.wall_names == ("bottom", "left", "right", "rod", "top")
    assert section.shear_free(["top", "left"]).perimeter == pytest.approx(6 + math.pi)
    flow = solve(section.named("side", near=(1.1, 0)))
    assert flow.force("side") == flow.force("bottom")
    assert (
        flow.force("holes") == flow.force("rod") == pytest.approx(flow.area - flow.force("outer"))
    )
    # In an annulus, the fluid inside the fastest radius drags on the core.
    inner = math.pi * (0.75 / (2 * math.log(2)) - 0.25)
    assert solve(shapes.annulus(2, 1)).forces["inner"] == pytest.approx(inner, rel=1e-5)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: BOX.shear_free("tpo"), "Did you mean top.*bottom, left, right, top, outer"),
        (lambda: PIPE.shear_free("outer"), "curved"),
        (lambda: BOX.with_fins([[(3, 0), (4, 0)]]), r"fin from \(3, 0\) lies outside"),
        (lambda: BOX.with_fins([[(0, 0.5), (0.5, 0.5)]]), "along a wall"),
        (lambda: BOX.with_fins([(0, 0), (1, 0)]), "fin 1 in lines must be 2 or more pairs"),
        (lambda: BOX.with_fins([[(0, 0), (0, 0)]]), "no length"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(DuctError, match=cause):
        make()


def test_a_drawings_layers_are_names_and_its_open_fins_are_thin(tmp_path):
    document = ezdxf.new(units=4)
    space = document.modelspace()
    space.add_circle((5, 5), 1, dxfattribs={"layer": "Tube"})
    space.add_line((6, 5), (5, 5), dxfattribs={"layer": "FINS"})
    document.saveas(tmp_path / "a.dxf")
    section = read(tmp_path / "a.dxf")
    assert section.wall_names == ("FINS", "Tube", "fins")
    assert pytest.approx(SLIT_Q * 1e-12, rel=1e-6, abs=0) == solve(section).Q


def test_the_sides_of_a_solid_fin_stay_solid(write):
    sides = "".join(f'<path d="M {d}" fill="none"/>' for d in ("1 1 H 2 V 2", "2 2 H 1 V 1"))
    svg = f'<svg><rect width="3" height="3"/><g id="fin" stroke="red">{sides}</g></svg>'
    assert read(write("a.svg", svg), unit="m").area == pytest.approx(8)


def test_a_meshs_lines_give_names_and_baffles(tmp_path):
    points = [(x, y, 0) for y in (0, 1) for x in (0, 1, 2)]
    cells = [("quad", [[0, 1, 4, 3], [1, 2, 5, 4]]), ("line", [[1, 4], [0, 1]])]
    tags = {"gmsh:physical": [[1, 1], [2, 3]], "gmsh:geometrical": [[1, 1], [2, 3]]}
    names = {"fluid": np.array([1, 2]), "baffle": np.array([2, 1]), "hot": np.array([3, 1])}
    mesh = meshio.Mesh(np.array(points, float), cells, cell_data=tags, field_data=names)
    meshio.write(tmp_path / "a.msh", mesh, file_format="gmsh22")
    flow = solve(read(tmp_path / "a.msh"))
    assert (flow.section.passages, flow.force("hot")) == (2, pytest.approx(0.25, rel=1e-5))


@pytest.mark.parametrize("step", range(16))
def test_a_bent_fin_whose_corner_is_on_the_wall_to_four_decimals(step):
    """Whether its corner stops short or pokes through, it nearly equals the fin that touches."""
    on_wall = math.cos(step * math.tau / 16 + 0.1), math.sin(step * math.tau / 16 + 0.1)
    rounded, touching = (
        solve(shapes.circle(2).with_fins([[(0, 0), corner, (0.1, -0.3)]])).Q
        for corner in (np.round(on_wall, 4), on_wall)
    )
    assert rounded == pytest.approx(touching, rel=3e-4)
