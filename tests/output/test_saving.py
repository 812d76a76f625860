import json
from pathlib import Path

import numpy as np
import pytest
from sections import L_SHAPE

from ductfem import DuctError, shapes, solve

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
