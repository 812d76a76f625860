import json
from pathlib import Path

import meshio
import numpy as np
import pytest
from sections import L_SHAPE

from ductfem import (
    Duct,
    DuctError,
    Fluid,
    NonNewtonian,
    heat_transfer,
    non_newtonian,
    shapes,
    sliding,
    solve,
)

FLOW = solve(shapes.circle(4))


def test_json_is_strict(tmp_path):
    solve(shapes.polygon(L_SHAPE)).save(tmp_path / "a.JSON")
    record = json.loads((tmp_path / "a.JSON").read_text(), parse_constant=pytest.fail)
    assert record["tau_max"] is None
    assert record["fRe_bounds"][0] < 63.061774524 < record["fRe_bounds"][1]


def test_csv_holds_the_wall_shear(tmp_path):
    FLOW.save(tmp_path / "a.csv")
    table = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)
    assert table["tau"] == pytest.approx(1, rel=1e-2)
    assert np.hypot(table["x"], table["y"]) == pytest.approx(2)
    assert table["s"][-1] == pytest.approx(4 * np.pi)


@pytest.mark.parametrize(
    ("suffix", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")]
)
def test_pictures(tmp_path, suffix, start):
    FLOW.save(tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").read_bytes().startswith(start)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, write, monkeypatch):
    def fail(path, text, **_):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    path = write("a.csv", "old")
    monkeypatch.setattr(Path, "write_text", fail)
    with pytest.raises(DuctError, match="No space"):
        FLOW.save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "cause"), [("a.doc", "suffix"), ("absent/a.png", "no folder")])
def test_a_bad_target_is_refused(tmp_path, name, cause):
    with pytest.raises(DuctError, match=cause):
        FLOW.save(tmp_path / name)


RESULTS = {
    "sliding": lambda: sliding(shapes.square(1), moving="top", tol=1e-2),
    "heat": lambda: heat_transfer(shapes.square(1), tol=1e-2),
    "exchange": lambda: Duct(solve(shapes.square(0.002), tol=1e-2), length=1).heat(
        Fluid.named("water"), flow_rate=1e-6, wall_temperature=300
    ),
    "melt": lambda: non_newtonian(
        shapes.square(1), NonNewtonian(1, consistency=1, index=0.5), gradient=1, tol=1e-2
    ),
    "inlet": lambda: solve(shapes.square(1), tol=1e-2).inlet(velocity=1),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_with_a_field_has_every_format(tmp_path, name):
    result = RESULTS[name]()
    for suffix in (".json", ".csv", ".html", ".vtu", ".vtk", ".msh"):
        result.save(tmp_path / f"a{suffix}")
    key, value = next(iter(json.loads((tmp_path / "a.json").read_text()).items()))
    assert getattr(result, key) == value
    assert key in (tmp_path / "a.html").read_text("utf-8")
    assert key in result._repr_html_()
    fields = [
        meshio.read(tmp_path / f"a{suffix}").point_data for suffix in (".vtu", ".vtk", ".msh")
    ]
    assert fields[0]["velocity"].max() > 0
    for other in fields[1:]:
        assert other["velocity"].ravel() == pytest.approx(fields[0]["velocity"].ravel())
