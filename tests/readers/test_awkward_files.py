"""Small files with the oddities of real ones. `expected.csv` has the true values of each."""

import csv
import json
import re
from pathlib import Path

import pytest

from ductfem import DuctError, read
from ductfem.base.errors import collected_warnings

FOLDER = Path(__file__).parent / "awkward"
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))
METRES = {"": 1, "mm": 1e-3, "pt": 0.0254 / 72}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_a_file_is_read_rightly_or_says_why_not(row):
    outcome, _, words = row["outcome"].partition(": ")
    with collected_warnings() as said:
        try:
            section = read(FOLDER / row["file"], **json.loads(row["options"] or "{}"))
        except DuctError as error:
            section, said = None, [str(error)]
    said = " ".join(said).replace(str(FOLDER / row["file"]), "")
    assert "damaged" not in said
    if (words and re.search(words, said)) or (section is None and outcome == "reads or refuses"):
        return
    assert section is not None, said
    metres = METRES[row["unit"]]
    assert section.area / metres**2 == pytest.approx(float(row["area"]), rel=2e-6)
    if row["perimeter"]:
        assert section.perimeter / metres == pytest.approx(float(row["perimeter"]), rel=3e-6)
    assert (section.passages, section.holes) == (int(row["passages"]), int(row["holes"]))
