"""Files that VTK itself wrote."""

import random
from pathlib import Path

import pytest

from ductfem import DuctError, read
from ductfem.base.errors import collected_warnings

FILES = sorted((Path(__file__).parent / "vtk").glob("*.vt?"))
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)


@each_file
def test_the_rectangle_and_its_free_edge(path):
    section = read(path)
    assert (section.area, section.perimeter) == (2, 6 if "grid" in path.name else 5)


@each_file
def test_a_spoilt_file_is_read_or_refused_in_one_line(path, write):
    rng, data, refused = random.Random(path.name), path.read_bytes(), 0
    for _ in range(100):
        at = rng.randrange(len(data))
        junk = rng.choice([b"", b"9", b"-1", b"\xff", b"x", b"\n", b"9" * 12])
        spoilt = write(path.name, data[:at] + junk + rng.choice([b"", *[data[at + 1 :]] * 3]))
        try:
            with collected_warnings():
                read(spoilt)
        except DuctError as error:
            refused += "\n" not in str(error)
    assert refused > 10
