import json
import math
import pickle

import meshio
import numpy as np
import pytest
from PIL import Image
from sections import L_SHAPE, random_section

from ductfem import DuctError, DuctWarning, Fluid, NonNewtonian, exact, non_newtonian, shapes
from ductfem.validate import tables

START = 2 + math.sqrt(math.pi)


def light(index=1, yield_stress=0):
    return NonNewtonian(1e-6, consistency=1, index=index, yield_stress=yield_stress)


@pytest.mark.parametrize("row", tables.table("non_newtonian"), ids=lambda row: row["name"])
def test_reference_rows(row):
    fluid, section = light(float(row["index"]), float(row["yield_stress"])), tables.section_of(row)
    listed, doubt = float(row["flow_rate"]), float(row["doubt"])
    for tol in (1e-4,) if fluid.yield_stress else (1e-4, 1e-6):
        flow = non_newtonian(section, fluid, gradient=1, tol=tol)
        assert flow.converged
        if fluid.yield_stress:
            assert flow.flow_rate_bounds is None
            assert flow.flow_rate == pytest.approx(listed, rel=min(1e-3, flow.error + doubt))
        else:
            low, high = flow.flow_rate_bounds
            assert low <= listed * (1 + doubt)
            assert high >= listed * (1 - doubt)
            assert (high - low) / (high + low) <= tol * (1 + 1e-6)


def test_closed_forms_are_the_textbooks():
    bingham = NonNewtonian(1, consistency=2, yield_stress=3)
    Y = 3 / (50 * 0.4 / 4)
    buckingham = math.pi * 0.2**4 * 50 / (8 * 2) * (1 - 4 * Y / 3 + Y**4 / 3)
    assert exact.non_newtonian_circle(0.4, bingham, gradient=50).flow_rate == pytest.approx(
        buckingham
    )
    slot = 0.5 * 0.2**3 * 50 / (12 * 2) * (1 - 1.5 * Y + Y**3 / 2)
    plates = exact.non_newtonian_plates(0.2, bingham, gradient=50, width=0.5)
    assert plates.flow_rate == pytest.approx(slot)
    pipe = exact.non_newtonian_circle(2, light(0.4), gradient=3)
    assert pipe.flow_rate == pytest.approx(math.pi * 1.5**2.5 * 0.4 / 2.2)
    assert np.isnan([pipe.velocity(0.8, 0.8), plates.velocity(0.3, 0)]).all()


@pytest.mark.parametrize("form", [exact.non_newtonian_circle, exact.non_newtonian_plates])
@pytest.mark.parametrize(("index", "yields"), [(0.15, 0), (0.6, 0), (2, 0), (1, 20), (0.5, 30)])
def test_pipe_and_plates(form, index, yields):
    fluid = NonNewtonian(1e-6, consistency=30, index=index, yield_stress=yields)
    known = form(0.02, fluid, gradient=1e4)
    flow = non_newtonian(known.section, fluid, gradient=1e4)
    assert flow.converged
    assert abs(flow.flow_rate - known.flow_rate) <= flow.error * flow.flow_rate
    y = np.linspace(-0.01, 0.01, 41)
    speeds = known.velocity(0, y)
    assert flow.velocity(0, y) == pytest.approx(speeds, abs=0.01 * speeds.max())
    assert np.isnan(flow.velocity(0, 0.011))
    for wall in flow.wall_shear():
        assert wall.tau == pytest.approx(known.tau_mean, rel=0.02)
    force = sum(wall.force for wall in flow.wall_shear())
    assert force == pytest.approx(1e4 * known.section.area)


def test_index_one_is_newtonian():
    known = exact.rectangle(3, 1)
    for fluid in (NonNewtonian(1, consistency=4), Fluid(1, 4)):
        low, high = non_newtonian(known.section, fluid, gradient=2, tol=1e-7).flow_rate_bounds
        assert low < known.Q / 2 < high < low * (1 + 2e-7)


@pytest.mark.parametrize("seed", range(6))
def test_random_sections(seed):
    section, fluid = random_section(seed), light(np.random.default_rng(seed).uniform(0.15, 2))
    loose, tight = (non_newtonian(section, fluid, gradient=1, tol=tol) for tol in (1e-2, 1e-4))
    assert loose.flow_rate_bounds[0] < tight.flow_rate_bounds[1]
    assert tight.flow_rate_bounds[0] < loose.flow_rate_bounds[1]
    assert tight.converged


def test_the_flow_rises_with_the_gradient_and_reverses_with_it():
    section, fluid = shapes.polygon(L_SHAPE), light(0.7, 0.2)
    rates = [non_newtonian(section, fluid, gradient=G).flow_rate for G in (-1, 0, 0.3, 0.8, 1, 3)]
    assert rates[1:3] == [0, 0]
    assert 0 < rates[3] < rates[4] == -rates[0] < rates[5]


@pytest.mark.parametrize("index", [0.3, 1.8])
def test_halves_of_sections_with_a_cusp_or_a_fin(index):
    touching, above = shapes.annulus(2, 1, 0.5), shapes.square(4).translated(0, 2)
    fin = [[(0, -0.6), (0, 0.6)]]
    half = (shapes.square(2) & above).shear_free(y=0).with_fins(fin)
    pairs = (touching, (touching & above).shear_free(y=0)), (shapes.square(2).with_fins(fin), half)
    for pair in pairs:
        whole, part = (non_newtonian(s, light(index), gradient=1).flow_rate_bounds for s in pair)
        assert whole[0] < 2 * part[1]
        assert 2 * part[0] < whole[1]


def test_a_square_starts_at_its_cheeger_constant():
    still, moving = (
        non_newtonian(shapes.square(1), light(1, 1), gradient=k * START) for k in (0.97, 1.1)
    )
    assert (still.flow_rate, still.converged, still.velocity(0, 0)) == (0, True, 0)
    assert moving.converged
    assert moving.velocity(0.1, 0.1) == pytest.approx(moving.velocity(0, 0), rel=0.01)
    assert moving.velocity(0.49, 0.49) < 0.01 * moving.velocity(0, 0)


def test_just_above_the_start_it_does_not_claim_rest():
    with pytest.warns(DuctWarning, match="starts to flow"):
        flow = non_newtonian(shapes.circle(4), light(1, 1), gradient=1.0005)
    assert not flow.converged


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"consistency": 1, "index": 0.1}, "from 0.15 to 2"),
        ({"consistency": 1, "index": 2.5}, "from 0.15 to 2"),
        ({"consistency": 1, "yield_stress": -1}, "cannot be negative"),
        ({"consistency": 0}, "must be positive"),
    ],
)
def test_bad_fluids(settings, message):
    with pytest.raises(DuctError, match=message):
        NonNewtonian(1000, **settings)


def test_a_consistency_with_a_unit():
    from pint import Quantity

    fluid = NonNewtonian(1, consistency=Quantity(300, "mPa*s**0.7"), index=0.7)
    assert fluid.consistency == pytest.approx(0.3)
    with pytest.raises(DuctError, match=r"Pa.s\^0.7"):
        NonNewtonian(1, consistency=Quantity(300, "cP"), index=0.7)


def test_saved_and_pickled(tmp_path):
    flow = non_newtonian(shapes.square(1), light(1, 0.15), gradient=1)
    again = pickle.loads(pickle.dumps(flow))
    assert (again.flow_rate, again.velocity(0, 0)) == (flow.flow_rate, flow.velocity(0, 0))
    for suffix in ("json", "csv", "vtu", "png"):
        flow.save(tmp_path / f"flow.{suffix}")
    assert json.loads((tmp_path / "flow.json").read_text())["flow_rate"] == flow.flow_rate
    saved = meshio.read(tmp_path / "flow.vtu")
    speeds, on_wall = saved.point_data["velocity"], abs(saved.points).max(axis=1) > 0.5 - 1e-9
    assert speeds.max() == pytest.approx(flow.velocity(0, 0), rel=0.01)
    assert not speeds[on_wall].any()
    walls = np.genfromtxt(tmp_path / "flow.csv", delimiter=",", names=True)
    assert np.trapezoid(walls["tau"], walls["s"]) == pytest.approx(1, rel=0.01)
    assert len(Image.open(tmp_path / "flow.png").getcolors(10**6)) > 100
    [legend] = [axes.get_legend() for axes in flow.plot().axes[:1]]
    assert [text.get_text() for text in legend.get_texts()] == ["at rest", "plug"]
