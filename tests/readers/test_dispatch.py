import random
import re
import warnings

import pytest
from mesh_texts import MESHES

from ductfem import DuctError, DuctWarning, read, solve
from ductfem.geometry.limits import MAX_CURVES

TRIANGLE = "0,0\n1,0\n0,1\n"
DXF = """0 SECTION 2 BLOCKS 0 BLOCK 8 0 2 ROD 70 0 10 0 20 0 0 CIRCLE 8 0 10 0 20 0 40 0.5 0 ENDBLK
0 ENDSEC 0 SECTION 2 ENTITIES 0 LINE 8 0 10 0 20 0 11 4 21 0 0 ARC 8 0 10 4 20 2 40 2 50 270 51 90
0 POLYLINE 8 0 66 1 70 0 0 VERTEX 8 0 10 4 20 4 0 VERTEX 8 0 10 0 20 4 42 0.3 0 VERTEX 8 0 10 0 20 0
0 SEQEND 0 INSERT 8 0 2 ROD 10 2 20 2 41 2 50 30 0 ENDSEC 0 EOF """.replace(" ", "\n")
SAMPLES = MESHES | {
    "a.dxf": DXF,
    "a.csv": "Duct 7\nx [mm];y [mm]\n0;0\n3,5;0\n3,5;3\n0;3\n0;0\n\n1;1\n2;1\n2;2\n1;1\n",
    "a.dat": "NACA 0012\n3. 3.\n\n0 0\n0.3 0.06\n1 0\n\n0 0\n0.3 -0.06\n1 0\n",
    "a.wkt": "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 1))\n",
    "a.geojson": '{"type": "Polygon", "coordinates": [[[0, 0], [3, 0], [3, 3], [0, 0]]]}',
    "a.svg": """<svg width="9mm" height="9mm" viewBox="0 0 9 9"><g transform="rotate(30 1 1)">
        <path d="M0 0H4A2 2 0 0 1 4 4C2 5 1 5 0 4Z"/>
        <rect x="1" y="1" width="2" height="2" rx=".5"/>
        </g></svg>""",
}
REPEATS = f"""<svg><path id="a" d="M0 0 {"1 2 3 4 " * 5000}"/>{'<use href="#a"/>' * 60}</svg>"""
FITTED_ARRAY = DXF.replace("CIRCLE\n", "SPLINE\n71\n3\n" + "11\n1\n21\n2\n" * 99 + "0\nCIRCLE\n")
FITTED_ARRAY = FITTED_ARRAY.replace("INSERT\n", "INSERT\n70\n99\n71\n99\n44\n1\n45\n1\n")
HUGE_GRID = "# vtk DataFile\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 99999 99999 1\n"
JUNK = [
    "",
    "0",
    "-1",
    "7",
    "1e308",
    "1e-308",
    "nan",
    "inf",
    "9" * 25,
    "x",
    ",",
    "\n",
    '"',
    "\0",
    "é",
]


def mutated(text, rng):
    at = rng.randrange(len(text))
    lines, numbers = text.splitlines(keepends=True), list(re.finditer(r"[\d.]+", text))
    line, number = rng.randrange(len(lines)), rng.choice(numbers or [re.match("", text)])
    return rng.choice(
        [
            text[: at + 1],
            text[:at] + rng.choice(JUNK) + text[at + 1 :],
            text[: number.start()] + rng.choice(JUNK) + text[number.end() :],
            text[: number.start()] + rng.choice(JUNK[:9]) + text[number.end() :],
            "".join(lines[:line] + lines[line + 1 :]),
            "".join(lines[: line + 1] + lines[line:]),
        ]
    )


def outcome(path):
    """Return the solved section, or the error message."""
    with warnings.catch_warnings(action="ignore", category=DuctWarning):
        try:
            section = read(path)
        except DuctError as error:
            return str(error)
        try:
            return solve(section, tol=1e-2).fRe
        except DuctError as error:
            return f"{path}: {error}"


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_is_solved_or_refused_in_one_line(write, name, capfd):
    rng = random.Random(name)
    assert outcome(write(name, SAMPLES[name])) > 0
    for _ in range(150):
        text = mutated(mutated(SAMPLES[name], rng) + " ", rng)
        found = outcome(path := write(name, text))
        assert (
            re.fullmatch(rf"{re.escape(str(path))}: .+", found)
            if isinstance(found, str)
            else found > 0
        )
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["old.msh", "new.msh", "a.dxf", "a.svg", "a.wkt", "a.geojson"])
def test_a_cut_off_file_is_always_refused(write, name):
    text = SAMPLES[name].rstrip()
    for length in range(0, len(text), 3):
        with pytest.raises(DuctError):
            read(write(name, text[:length]))


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("a.dxf", " \n", {}, "empty"),
        ("a.dxf", "AC1032\0\0", {}, "DWG"),
        ("a.csv", b"PK\x03\x04", {}, "workbook"),
        ("a.csv", DXF, {}, r"DXF.*end in \.dxf"),
        ("a.dxf", TRIANGLE, {}, "not a whole, valid DXF"),
        ("a.msh", "(0 fluent)", {}, "not a Gmsh mesh"),
        ("a.doc", TRIANGLE, {}, "suffix"),
        ("a.csv", TRIANGLE, {"region": "holes"}, "no holes"),
        ("a.csv", TRIANGLE, {"region": "outside"}, "region"),
        ("a.csv", TRIANGLE, {"unit": "kg"}, "not a unit of length"),
        ("a.csv", TRIANGLE, {"layer": "walls"}, "Leave layer out"),
        ("a.csv", TRIANGLE * (MAX_CURVES // 2), {}, "more than 500,000"),
        ("a.csv", " " * 10**6 + TRIANGLE, {}, "Line 1 is over"),
        ("a.svg", f'<svg><circle r="{"1" * 10**5}x"/></svg>', {}, "not valid SVG"),
        ("a.csv", TRIANGLE, {"join": -1}, "join is -1"),
        ("a.csv", TRIANGLE, {"decimal": ";"}, "decimal is ';'"),
        ("a.csv", TRIANGLE + "\n" * 3_000_000, {}, "2,000,000 lines"),
        ("a.svg", f"<svg>{'<g/>' * 600_000}</svg>", {}, "500,000 elements"),
        ("a.svg", REPEATS, {}, "more than 500,000"),
        ("a.dxf", FITTED_ARRAY, {}, "more than 500,000"),
        ("a.vtk", HUGE_GRID, {}, "over 300 MB"),
    ],
    ids=range(21),
)
def test_refusals(write, name, content, options, cause):
    with pytest.raises(DuctError, match=cause):
        read(write(name, content), **options)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(DuctError, match="no such file"):
        read(tmp_path / "a.dxf")
    with pytest.raises(DuctError, match="not a file"):
        read(tmp_path)
