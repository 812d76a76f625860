import math

import pytest

from ductfem import DuctError, DuctWarning, read
from ductfem.geometry.section import geometry_of

# Each spelling below is the triangle (0, 0), (2.5, 0), (0, −1.5).
AREA = 1.875
FRAME = "0 0\n3 0\n3 3\n0 3\n{}\n1 1\n1 2\n2 2\n2 1\n{}"


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n2.5,0\n0,-1.5",
        "0,-1.5\r\n2.5,0\r\n0,0\r\n0,-1.5\r\n",
        "0;0\r2,5;0\r0;-1,5\r",
        "X\tY\n0\t0\n2,5\t0\n0\t−1,5\n",
        "  0 0\n2,5   0\n\t0 -1,5\n",
        "0,0, 0,0\n2,5, 0,0\n0,0, -1,5\n",
        '"x","y"\n"0","0"\n"2,5","0"\n"0","-1,5"\n',
        "sep=;\nDuct, rev. 3;;\n;;\nx;y;\n0;0;\n;;\n2.5;0;\n0;-1.5;\n;;\n",
        "Duct 40 x 20\n0 0\n2.5 0\n0 -1.5\n",
        "# by hand\n0 0 # origin\n\n2.5E0 0\n\n0 -15D-1\n",
        "3\n0 0 7\n2.5 0 7\n0 -1.5 7\n",
        ",x,y\n0,0,0\n1,2.5,0\n2,0,-1.5\n",
        ",0,1\n0,0,0\n1,2.5,0\n2,0,-1.5\n",
        '"x" "y"\n"1" 0 0\n"2" 2.5 0\n"3" 0 -1.5\n',
        "0 0;\n2.5 0;\n0 -1.5;\n",
        "y,x\n# the wall\n0,0\n0,2.5\n-1.5,0\n",
        "1 0 0\n2 2.5 0\n3 0 -1.5\n",
        "A,0,0\nB,2.5,0\nC,0,-1.5\n",
        ",,0,0\n,,2.5,0\n,,0,-1.5\n",
        "y,note,x\n0,start,0\n0,,2.5\n-1.5,end,0\n",
        "(0, 0),\n(2.5, 0),\n(0, -1.5)\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_every_spelling_gives_the_same_section(write, text, encoding):
    section = read(write("POINTS.CSV", text.encode(encoding)))
    assert section.bounds == pytest.approx((0, -1.5, 2.5, 0))
    assert (section.area, geometry_of(section).in_metres) == (AREA, False)


@pytest.mark.parametrize(
    ("header", "square_metres"),
    [
        ("x [mm] y [mm]", 1e-6),
        ("X (MM) Y (MM)", 1e-6),
        ("# x_in y_in", 0.0254**2),
        ("x/µm y/µm", 1e-12),
        ("x mm y mm", 1e-6),
        ("x y\ncm cm", 1e-4),
        ("# x [mm], y [mm]", 1e-6),
        ("x[mm] y[mm]\n# the wall", 1e-6),
        ("All dimensions in mm", 1e-6),
        ("x[m] y[mm]", 1e-3),
        ("Units: inches\nx y", 0.0254**2),
        ("width[ft] height[ft]", 0.3048**2),
    ],
)
def test_the_unit_in_a_header(write, header, square_metres):
    path = write("a.txt", f"{header}\n0 0\n2.5 0\n0 -1.5\n".encode("cp1252"))
    assert read(path).area / square_metres == pytest.approx(AREA)


@pytest.mark.parametrize(
    ("text", "area"),
    [
        (FRAME.format("0 0\n", "1 1"), 8),
        (FRAME.format("0 0", "1 1"), 8),
        ("0 0\n3 0\n3 3\n0 3\n\n2 1\n1 1\n1 2\n2 2\n", 8),
        ("0 0\n3 0\n\n3 3\n0 3\n", 9),
        ("loop,x,y\na,0,0\na,1,0\na,0,1\nb,5,0\nb,6,0\nb,5,1\n", 1),
        ("0;0\n1.234,5;0\n0;2\n", 1234.5),
        ('0,0\n"1,234.5",0\n0,2\n', 1234.5),
        ("x,y,z\n0,0,0\n1,0,1\n1,1,1\n0,1,0\n", math.sqrt(2)),
        ("NACA 0012\n1 0\n0.3 0.06\n0 0\n0.3 -0.06\n1 0\n", 0.06),
        ("NACA 0012\n3. 3.\n\n0 0\n0.3 0.06\n1 0\n\n0 0\n0.3 -0.06\n1 0\n", 0.06),
        ("0 0\n2 0\n2 2\n0 2\n0 0\n\n1 0\n1.5 1\n0.5 1\n1 0\n", 3.5),
    ],
)
def test_loops_and_layouts(write, text, area):
    assert read(write("a.dat", text)).area == pytest.approx(area)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FRAME.format("", ""), "before line 6 is ambiguous"),
        ("0\t0\n1,250\t0\n0\t500\n", "line 2.*decimals or thousands"),
        ("0;0\n1.250;0\n0;500\n", "line 2.*decimals or thousands"),
        ("0;0\n2,5;0\n0;1.5\n", "Line 2.*line 3.*decimal mark"),
        ("0,0,0,0\n2,5,0,0\n0,0,1,5\n", "unclear which are x and y"),
        ("x,y\n0,0\n2,5,0\n0,1\n", "Line 3.*3 cells"),
        ("0,0\n1,0\n1,nan\n0,1\n", "Line 3 has 'nan'"),
        ("0,0\n1,0\n#N/A,1\n0,1\n", "Line 3 has '#N/A'"),
        ("O,0\n1,0\n1,1\n0,1\n", "Line 1.*neither"),
        ("x y\nabc 0\n1 0\n1 1\n0 1\n", "Line 2.*neither"),
        ("0,0\n1,0\n1,1\n0", "Line 4"),
        ("p,x,y\nA,0,0\nB,4,0\nC,0,3\nTotal,4,3\n", "Line 5"),
        ("x,y,z\n0,0,0\n1,0,0\n1,1,1\n0,1,0\n", r"not flat: the point \("),
        ("x [kg],y [kg]\n0,0\n1,0\n0,1\n", "'kg'"),
        ("r,theta\n1,0\n1,90\n2,180\n", "angle"),
        ("wing\n9. 9.\n0 0\n0.3 0.06\n1 0\n0 0\n", "cut off"),
        ("0,0\n2,2\n2,0\n0,2\n", r"cross at \(1, 1\)"),
        ("0,1\n1.0,1.0\n5.0,1.0\n5.0,3.0\n", "a point or a header"),
        ("4 2\n0 0\n9 0\n9 5\n0 5\n", "a point or a header"),
        (FRAME.format("# hole", ""), "ambiguous"),
        ("id,x,y\n1,0,0\n1,9,0\n1,9,9\n1,0,9\n2,2,6\n2,4,6\n2,4,3\n", "ambiguous"),
        ("0,0\n1,1\n", "only 2 points"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(write, text, cause):
    with pytest.raises(DuctError, match=rf"a\.csv: .*{cause}"):
        read(write("a.csv", text))


@pytest.mark.parametrize(
    "text",
    [
        "0mm,0mm\n25mm,0mm\n0mm,-15mm\n",
        "x;y\n0;0\n2,5 cm;0\n0;-15 MM\n",
        "0 mm 0 mm\n25 mm 0 mm\n0 mm -0.015 m\n",
        "x [mm]\ty [mm]\n0\t0\n25\t0\n0\t-1.5e4µm\n",
        '"0 mm","0 mm"\n"25 mm","0 mm"\n"0 mm","-15 mm"\n',
        '0" 0"\n0.984251968504" 0"\n0" -0.590551181102"\n',
        '"0""","0"""\n"0.984251968504""","0"""\n"0""","-0.590551181102"""\n',
    ],
)
def test_units_inside_cells(write, text):
    assert read(write("a.csv", text)).bounds == pytest.approx((0, -0.015, 0.025, 0))


@pytest.mark.parametrize(("decimal", "area"), [(",", 1.25), (".", 1250)])
def test_decimal_settles_what_the_numbers_leave_open(write, run, decimal, area):
    path = write("a.txt", "0\t0\n1,250\t0\n0\t2\n")
    assert read(path, decimal=decimal).area == area
    assert f'"area": {area}' in run("solve a.txt --json --decimal", decimal).stdout
    with pytest.raises(DuctError, match="decimal mark"):
        read(write("a.txt", "0;0\n2.5;0\n0;1,5\n"), decimal=decimal)


@pytest.mark.parametrize(
    ("above", "below", "note"),
    [
        ("NACA 0012\n", "", "line 1, 'NACA 0012'"),
        ("Delphi triangle\n", "\nend\n", "line 6, 'end'"),
        ("Wing\n", "Thickness: 12.5 % at 30 % of the chord\nRe = 1,000,000; see 2.1\n", "line 6"),
        ("A (rev)\n", "\n26/10/2001 http://example.org/a, b, c\n", "line 6"),
        ("Wing\n-2 3 -2.5 3.5 1.0\n", "", "MSES"),
        ("# 5 5\n", "", "comments: line 1"),
    ],
)
def test_titles_and_notes_are_skipped_and_named(write, above, below, note):
    section = read(write("a.dat", f"{above}0 0\n2.5 0\n0 -1.5\n{below}"))
    assert (section.area, note in " ".join(section.notes)) == (AREA, True)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("start 0 0\n3 0\n3 3\n0 3\n", "line 1, 'start 0 0'"),
        ("0 0\n3 0\n3 3\n\nlast 0 3\n", "line 5, 'last 0 3'"),
        ("3 1\n0.0 0.0\n9.0 0.0\n9.0 5.0\n", "also counts"),
        ("A\n9. 9.\n0 0\n.5 .1\n1 0\n0 0\n.5 -.1\n1 0\n", r"announces 9 \+ 9"),
    ],
)
def test_a_line_that_may_be_a_point_or_not_is_warned_of(write, text, doubt):
    with pytest.warns(DuctWarning, match=doubt):
        read(write("a.dat", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("~2,1\nx,y\n0,0\n3,0\n0,3\n", "Line 1.*neither"),
        ("x,y\n2-,1-\n0,0\n3,0\n0,3\n", "Line 2.*neither"),
        ("0,0\n3,0\n3,3\n\n(1),(2)\n", "Line 5.*neither"),
        ("0,0\n3,0\n3,3\nO,3\n", "Line 4.*neither"),
        ("0 0\n3 0\nthe top\n3 3\n0 3\n", "Line 3"),
        ("0mm,0mm\n3,0mm\n0mm,3mm\n", "Line 2 has 3 with no unit"),
    ],
)
def test_a_spoilt_point_is_refused_wherever_it_stands(write, text, cause):
    with pytest.raises(DuctError, match=cause):
        read(write("a.csv", text))


def test_airfoils_of_several_parts(write):
    mses = "Two\n1 0\n.3 .1\n0 0\n1 0\n999.0 999.0\n2 0\n1.3 .2\n1.1 0\n2 0\n"
    assert read(write("a.dat", mses)).area == pytest.approx(0.05 + 0.09)
    tools = "Name,A\nChord(mm),10\n,\nAirfoil surface,\nX(mm),Y(mm)\n10,0\n3,1\n0,0\n3,-1\n10,0\n"
    tools += ",\nCamber line,\nX(mm),Y(mm)\n0,0\n10,0\n,\nChord line,\nX(mm),Y(mm)\n0,0\n10,0\n"
    assert read(write("a.csv", tools)).area == pytest.approx(10e-6)


def test_dots_between_semicolons_are_decimals_if_the_sizes_fit(write):
    with pytest.warns(DuctWarning, match="read as a decimal mark"):
        assert read(write("a.csv", "0;0\n100;0\n79.289;50\n")).area == pytest.approx(2500)
