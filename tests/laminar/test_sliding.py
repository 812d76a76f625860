import json
import math
import pickle

import meshio
import numpy as np
import pytest
from PIL import Image

from ductfem import Duct, DuctError, DuctWarning, Fluid, exact, shapes, sliding, solve
from ductfem.validate import transport

OIL = Fluid(900, 0.5)


def test_closed_forms_and_ngsolves_values():
    assert transport.sliding_walls().failures == []


@pytest.mark.parametrize(
    ("section", "moving"),
    [
        (shapes.semicircle(1), "top"),
        (shapes.annulus(2, 1, 0.5), "inner"),
        (shapes.circle(2).with_fins([[(1, 0), (0, 0)]]), "fins"),
    ],
)
def test_Q_drag_is_the_force_of_the_pressure_driven_flow(section, moving):
    found = sliding(section, moving=moving)
    assert found.Q_drag == pytest.approx(solve(section, tol=1e-9).force(moving), rel=2e-6)
    assert found.drag == math.inf


def test_the_field_beside_a_jump(tmp_path):
    found = pickle.loads(pickle.dumps(sliding(shapes.semicircle(2), moving="top")))
    for z in (-0.5j, 0.999 - 0.002j):
        angle = abs(math.atan2(((z - 1) / (z + 1)).imag, ((z - 1) / (z + 1)).real))
        assert found.velocity(z.real, z.imag) == pytest.approx(2 * angle / math.pi - 1, abs=1e-4)
    for name in ("a.vtu", "a.png", "a.json"):
        found.save(tmp_path / name)
    assert json.loads((tmp_path / "a.json").read_text())["drag"] is None
    saved = meshio.read(tmp_path / "a.vtu")
    z = saved.points[:, 0] + 1j * saved.points[:, 1]
    away = abs(z * z - 1) > 0.01
    expected = 2 * abs(np.angle((z[away] - 1) / (z[away] + 1))) / math.pi - 1
    assert saved.point_data["velocity"][away] == pytest.approx(expected, abs=1e-3)
    assert len(Image.open(tmp_path / "a.png").getcolors(10**6)) > 100


def test_when_every_wall_moves_the_fluid_goes_with_them():
    found = sliding(shapes.square(2), moving="outer")
    assert (found.Q_drag, found.drag) == pytest.approx((4, 0))


def test_a_string_that_is_run_into_a_closed_hole(run):
    duct, log = Duct(shapes.annulus(0.2, 0.1), length=100, minor_loss=3), math.log(2)
    Q_drag, Q = math.pi * (0.0075 / (2 * log) - 0.0025), exact.annulus(0.2, 0.1).Q
    point = duct.operate(OIL, flow_rate=0, moving="inner", wall_speed=0.5)
    assert point.pressure_drop == pytest.approx(-25 * Q_drag / Q, rel=1e-5)
    assert point.wall_force == pytest.approx(25 * (math.tau / log + Q_drag**2 / Q), rel=1e-5)
    forward = duct.operate(OIL, flow_rate=0.02, moving="inner", wall_speed=-0.5)
    back = duct.operate(OIL, pressure_drop=forward.pressure_drop, moving="inner", wall_speed=-0.5)
    assert back.flow_rate == pytest.approx(0.02)
    words = "annulus outer_diameter=0.2 inner_diameter=0.1 --moving near=0.05,0 --json"
    assert json.loads(run(f"solve {words}").stdout)["Q_drag"] == pytest.approx(Q_drag)
    fluid = "--length 100 --density 900 --viscosity 0.5 --flow-rate 0 --wall-speed 0.5"
    assert json.loads(run(f"pipe {words} {fluid}").stdout)["wall_force"] == pytest.approx(
        point.wall_force
    )


def test_what_a_sliding_wall_cannot_do_is_said():
    duct = Duct(shapes.annulus(0.2, 0.1), length=100)
    with pytest.warns(DuctWarning, match="only for laminar"):
        duct.operate(Fluid(1000, 1e-3), flow_rate=0, moving="inner", wall_speed=1)
    with pytest.raises(DuctError, match="together"):
        duct.operate(OIL, flow_rate=0, moving="inner")
