"""What each release offered is still there, and what it stored still opens."""

import json
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from released import write

import ductfem
from ductfem import Duct, DuctError, Fluid, exact, read, shapes, solve
from ductfem.base import pickles

RELEASED = Path(__file__).parent / "released"
RELEASES = [path.parent for path in sorted(RELEASED.glob("*/figures.json"))]
PICKLES = [path for folder in RELEASES for path in sorted(folder.glob("*.pickle"))]
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def loaded(path):
    return pickle.loads(path.read_bytes())


def objects_in(folder):
    return {path.stem: loaded(path) for path in folder.glob("*.pickle")}


@pytest.fixture(scope="module")
def now():
    return write.interface(objects_in(RELEASED / "9eb638d"))


@each_release
def test_names_arguments_flags_and_keys_are_all_still_there(folder, now):
    then = json.loads((folder / "interface.json").read_text())
    for name, old in then["names"].items():
        new = now["names"][name]
        positional = [p for p in old if p[1] != "KEYWORD_ONLY"]
        assert [p[:2] for p in new[: len(positional)]] == [p[:2] for p in positional], name
        # A required argument may gain a default.
        assert [p for p in old if p not in new + [[*q[:2], None] for q in new]] == [], name
        assert [p for p in new if p not in old and p[2] is None] == [], name
    for kind in ("flags", "keys"):
        for name, old in then[kind].items():
            assert set(old) <= set(now[kind][name]), name
    assert now["columns"][: len(then["columns"])] == then["columns"]
    for name, old in then.get("tables", {}).items():
        assert now["tables"][name][: len(old)] == old, name


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_pickle_opens_with_its_figures_and_can_be_stored_again(path):
    expected = json.loads((path.parent / "figures.json").read_text())[path.stem]
    tol = expected.get("tol")
    # A flow is solved again, so it agrees to the accuracy that the manual gives each figure.
    allowed = {"fRe": 2 * tol, "Q": 2 * tol, "alpha": 30 * tol, "u_max": tol**0.5} if tol else {}
    for thing in (loaded(path), pickle.loads(pickle.dumps(loaded(path)))):
        found = json.loads(json.dumps(write.figures(thing)))
        for name, value in expected.items():
            if name in allowed:
                assert found[name] == pytest.approx(value, rel=allowed[name], abs=0)
            elif isinstance(value, float) or name == "bounds":
                assert found[name] == pytest.approx(value, rel=1e-14, abs=0)
            else:
                assert found[name] == value


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/answers.json")), ids=lambda path: path.parent.name
)
def test_stored_objects_give_the_answers_that_they_gave(path):
    objects = objects_in(path.parent)
    for question, (value, rel) in json.loads(path.read_text()).items():
        assert write.answer(question, objects) == pytest.approx(value, rel=rel, abs=0), question


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/network.toml")), ids=lambda path: path.parent.name
)
def test_a_stored_network_file_gives_the_same_flows_and_pressures(path, run):
    then = json.loads(path.with_suffix(".json").read_text())
    now = json.loads(run("network --json", path).stdout)
    for kind, figure in (("links", "flow_rate"), ("nodes", "pressure")):
        for name, old in then[kind].items():
            assert now[kind][name][figure] == pytest.approx(old[figure], rel=1e-5), name


def test_objects_of_the_first_release_still_work():
    folder = RELEASED / "06afe1f"
    duct, water, point = (loaded(folder / f"{name}.pickle") for name in ("duct", "fluid", "point"))
    again = duct.operate(water, flow_rate=point.flow_rate)
    assert again.pressure_drop == pytest.approx(point.pressure_drop, rel=1e-4)
    assert duct.flow.velocity(3, 4) == pytest.approx(0.01**2 / 4, rel=1e-2)
    assert (loaded(folder / "section.pickle") - shapes.circle(0.002, (0.03, 0))).holes == 1
    assert loaded(folder / "exact.pickle").wall_shear(1, 0) > 0
    with pytest.raises(DuctError, match=r"unitless\.csv names no unit"):
        Duct(loaded(folder / "unitless.pickle"), length=1)


@each_release
@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_a_saved_mesh_gives_its_section(folder, suffix):
    assert solve(read(folder / f"plates{suffix}", unit="m")).fRe == pytest.approx(96, rel=1e-6)


@each_release
def test_saved_figures_and_shear_keep_their_layout(folder, tmp_path):
    flow = solve(shapes.parallel_plates(1, 2))
    for name in ("plates.json", "plates.csv"):
        flow.save(tmp_path / name)
    then, now = (json.loads((place / "plates.json").read_text()) for place in (folder, tmp_path))
    assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
    then, now = (
        np.genfromtxt(place / "plates.csv", delimiter=",", names=True)
        for place in (folder, tmp_path)
    )
    assert now.dtype.names == then.dtype.names


def test_a_new_pickle_names_only_public_classes_and_keeps_its_bounds(write):
    duct = Duct(read(write("a.csv", "0,0\n2,0\n2,1\n0,1\n"), unit="cm"), length=9)
    data = pickle.dumps((duct, duct.operate(Fluid(1000, 1), velocity=1)), protocol=2)
    used = [name.split() for code, name, _ in pickletools.genops(data) if code.name == "GLOBAL"]
    ours = {name for module, name in used if module.startswith("ductfem")}
    assert {"Duct", "Flow", "Section"} <= ours <= set(ductfem.__all__)
    flow = pickle.loads(data)[0].flow
    assert flow.Q_bounds == duct.flow.Q_bounds
    form = exact.rectangle(0.02, 0.01)
    assert flow.velocity(0.01, 0.005) == pytest.approx(form.velocity(0, 0), rel=1e-3)


def test_a_pickle_from_a_later_version_is_refused_clearly(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pickles, "VERSION", pickles.VERSION + 1)
        data = pickle.dumps(shapes.circle(1))
    with pytest.raises(DuctError, match="Upgrade ductfem"):
        pickle.loads(data)
