import math
import re

import ezdxf
import numpy as np
import pytest

from ductfem import DuctError, DuctWarning, read, shapes, solve
from ductfem.geometry.section import geometry_of

PI = math.pi
SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


@pytest.fixture
def doc():
    return ezdxf.new(units=0)


@pytest.fixture
def model(doc):
    return doc.modelspace()


@pytest.fixture
def load(doc, tmp_path):
    def saved_and_read(fmt="asc", **options):
        doc.saveas(tmp_path / "part.dxf", fmt=fmt)
        return read(tmp_path / "part.dxf", **options)

    return saved_and_read


def measures(section):
    return pytest.approx((section.area, section.perimeter), rel=1e-12)


def draw_keyhole(layout):
    """Draw a 40 × 20 rectangle with one round end and a hole of diameter 8."""
    layout.add_lwpolyline([(40, 20, 0), (0, 20, 0), (0, 0, 0), (40, 0, 1)], "xyb", close=True)
    layout.add_lwpolyline([(26, 8, -1), (34, 8, -1)], "xyb", close=True)


def draw_loose(model):
    rng = np.random.default_rng(3)
    lines = [((0, 0), (40, 0)), ((0, 20), (40, 20)), ((0, 20), (0, 9)), ((0, 0), (0, 9))]
    jobs = [(model.add_line, np.add(ends, rng.uniform(-2e-6, 2e-6, (2, 2)))) for ends in lines]
    jobs += [(model.add_line, lines[0][::-1]), (model.add_arc, ((40, 10), 10, 270, 450))]
    jobs += [(model.add_arc, ((30, 8), 4, *ends)) for ends in ((10, 200), (200, 10), (10, 200))]
    for k in rng.permutation(len(jobs)):
        jobs[k][0](*jobs[k][1])


@pytest.mark.parametrize("form", ["polylines", "loose", "mirrored block", "svg"])
def test_one_section_in_every_form(form, doc, model, load, write):
    doc.units = 4
    if form == "polylines":
        draw_keyhole(model)
        section = load()
    elif form == "loose":
        draw_loose(model)
        with pytest.warns(DuctWarning, match="Dropped|Closed gaps"):
            section = load()
    elif form == "mirrored block":
        draw_keyhole(doc.blocks.new("key", base_point=(5, 5)))
        model.add_blockref("key", (100, 7), dxfattribs={"xscale": -1, "rotation": 33})
        section = load()
    else:
        svg = """<svg width="6cm" height="3cm" viewBox="0 0 60 30">
            <path d="M0 0H40A10 10 0 0 1 40 20H0Z"/><circle cx="30" cy="8" r="4"/></svg>"""
        section = read(write("part.svg", svg))
    built = shapes.rectangle(0.04, 0.02).translated(0.02, 0.01) | shapes.circle(0.02, (0.04, 0.01))
    built -= shapes.circle(0.008, (0.03, 0.008))
    assert section.area == pytest.approx((800 + 34 * PI) * 1e-6, rel=1e-6)
    assert solve(section).fRe == pytest.approx(solve(built, tol=1e-9).fRe, rel=1e-6)


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_circles_and_ellipses_are_exact(model, load, fmt):
    model.add_ellipse((1e6, 1e6), (3, 4), 0.5)
    model.add_circle((1e6, 1e6), 1)
    assert load(fmt).area == pytest.approx(11.5 * PI, rel=1e-13)


def test_a_large_bulge_on_the_closing_edge_of_an_old_polyline(model, load):
    model.add_polyline2d([(1, 0, 0), (0, 0, 0), (0, 1, 1 + 2**0.5)], "xyb", close=True)
    assert measures(load()) == (0.75 * PI, 2 + 1.5 * PI)


@pytest.mark.parametrize("ends", [(0, 6.28318531), (-3.141593, 3.141593), (0, 0)])
def test_a_rounded_full_turn_is_closed(model, load, ends):
    model.add_circle((0, 0), 3)
    model.add_ellipse((0, 0), (2, 0), 0.5, *ends)
    assert load().area == pytest.approx(7 * PI)


def test_a_picked_block_does_not_show_its_hidden_layers(doc, model, load):
    doc.layers.add("bore").off()
    tube = doc.blocks.new("tube")
    tube.add_circle((0, 0), 2)
    tube.add_circle((0, 0), 1, dxfattribs={"layer": "bore"})
    model.add_blockref("tube", (0, 0), dxfattribs={"layer": "tubes"})
    assert load(layer="tubes").area == pytest.approx(4 * PI)


def test_any_dashed_linetype_is_warned_of(doc, model, load):
    doc.linetypes.add("VERDECKT", [0.75, 0.5, -0.25])
    model.add_circle((0, 0), 1, dxfattribs={"linetype": "VERDECKT"})
    with pytest.warns(DuctWarning, match="Dashed"):
        load()


@pytest.mark.parametrize("reach", [2, 5])
def test_one_symmetry_line_closes_half_an_annulus(model, load, reach):
    for radius in (1, 2):
        model.add_arc((0, 0), radius, 0, 180)
    model.add_line((-reach, 0), (reach, 0), dxfattribs={"layer": "Symmetry plane"})
    assert measures(load()) == (1.5 * PI, 3 * PI)


def test_mirrored_entities_are_in_object_coordinates(model, load):
    model.add_arc((-5, 0), 1, -90, 90, dxfattribs={"extrusion": (0, 0, -1)})
    model.add_line((5, -1), (5, 1))
    assert load().bounds == pytest.approx((4, -1, 5, 1))


def test_a_rational_spline_circle_without_its_closed_flag(model, load):
    control = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    model.add_rational_spline(control, [1, 0.5**0.5] * 4 + [1], degree=2, knots=knots)
    assert measures(load()) == (PI, 2 * PI)


def test_splines_through_fit_points(model, load):
    angles = np.linspace(0, 2 * PI, 41)
    ring = np.c_[np.cos(angles), np.sin(angles)]
    model.add_spline(2 * ring)
    model.add_spline(ring[:-1]).closed = True
    assert load().area == pytest.approx(3 * PI, rel=1e-4)


def test_an_array_of_stretched_blocks_with_no_z_scale(doc, model, load, tmp_path):
    doc.blocks.new("rod").add_circle((0, 0), 0.25)
    model.add_lwpolyline(SQUARE, close=True)
    rods = model.add_blockref("rod", (1, 1), dxfattribs={"xscale": 2, "zscale": 77})
    rods.grid(size=(3, 2), spacing=(1, 2))
    load()
    path = tmp_path / "part.dxf"
    path.write_text(path.read_text().replace("77.0", "0.0"))
    assert (read(path).area, read(path).holes) == pytest.approx((16 - 6 * PI / 8, 6))


def test_a_drawing_in_an_upright_plane(model, load):
    model.add_circle((0, 0, 7), 1, dxfattribs={"extrusion": (0, 1, 0)})
    assert measures(load()) == (PI, 2 * PI)


def test_annotation_is_skipped_and_named(doc, model, load):
    model.add_lwpolyline(SQUARE, close=True)
    model.add_text("A-A")
    model.add_linear_dim((0, -1), (0, 0), (4, 0)).render()
    model.add_line((-1, 2), (5, 2), dxfattribs={"linetype": "CENTER2"})
    doc.layers.add("old").off()
    model.add_circle((2, 2), 1, dxfattribs={"layer": "old"})
    assert measures(load()) == (16, 16)
    assert "1 on the hidden layer 'old'" in load().notes[0]
    assert load(layer="OLD").area == pytest.approx(PI)
    with pytest.raises(DuctError, match=r"'pipe'\. Choose from '0', 'old'"):
        load(layer="pipe")


def test_what_cannot_be_read_is_warned_of(model, load):
    model.add_lwpolyline(SQUARE, close=True)
    model.add_3dface(SQUARE)
    with pytest.warns(DuctWarning, match="1 3DFACE"):
        load()


@pytest.mark.parametrize(
    ("closed", "line", "perimeter"),
    [(False, ((0, 0), (0, 4)), 12), (True, ((0, -3), (0, 9)), 12), (True, ((1, 4), (2, 4)), 15)],
)
def test_a_free_line_closes_a_loop_or_marks_a_wall(model, load, closed, line, perimeter):
    model.add_lwpolyline(SQUARE, close=closed)
    model.add_line(*line, dxfattribs={"layer": "Symmetry", "linetype": "CENTER"})
    assert measures(load()) == (16, perimeter)


def test_the_holes_of_a_tube_with_a_cable_lying_in_it(model, load):
    for centre, radius in (((0, 0), 3), ((0, 0), 2), ((0, -1), 1)):
        model.add_circle(centre, radius)
    section = load(region="holes")
    assert measures(section) == (3 * PI, 6 * PI)
    assert solve(section).fRe == pytest.approx(solve(shapes.annulus(4, 2, 1)).fRe, rel=2e-6)


def test_the_holes_of_nested_tubes(model, load):
    for radius in (1, 2, 3, 4):
        model.add_circle((0, 0), radius)
    assert measures(load(region="holes")) == (6 * PI, 12 * PI)


def test_units(doc, model, load, write):
    model.add_lwpolyline(SQUARE, close=True)
    doc.units = 1
    assert load().D_h == pytest.approx(4 * 0.0254)
    assert load(unit="mm").D_h == pytest.approx(0.004)
    bare = "0 SECTION 2 ENTITIES 0 CIRCLE 8 0 10 0 20 0 40 1 0 ENDSEC 0 EOF ".replace(" ", "  \r\n")
    assert not geometry_of(read(write("bare.dxf", bare))).in_metres


def test_open_curves_are_refused_or_skipped(model, load):
    model.add_lwpolyline(SQUARE, close=True)
    model.add_line((5, 5), (6, 7))
    with pytest.raises(DuctError, match=r"part\.dxf: .*open at \(5, 5\), \(6, 7\).*ignore-open"):
        load()
    with pytest.warns(DuctWarning, match="Skipped open"):
        assert load(ignore_open=True).area == 16


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda model: model.add_circle((4, 2), 1), r"cross at \(4, [13]\)"),
        (lambda model: model.add_circle((2, 2, 1), 1), "not flat"),
        (lambda model: model.add_blockref("absent", (0, 0)), "missing"),
        (lambda model: model.add_blockref("loop", (0, 0)), "holds itself"),
        (lambda model: model.add_blockref("dot", (0, 0)).grid((3000, 3000), (1, 1)), "more than"),
    ],
)
def test_bad_drawings_are_refused(doc, model, load, draw, cause):
    doc.blocks.new("loop").add_blockref("loop", (0, 0))
    doc.blocks.new("dot").add_circle((0, 0), 0.1)
    model.add_lwpolyline(SQUARE, close=True)
    draw(model)
    with pytest.raises(DuctError, match=cause):
        load()


def square_of_lines(model, gap=0.0, origin=(0, 0), side=4):
    corners = np.array(SQUARE) * side / 4 + origin
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        step = (end - start) / side * gap
        model.add_line(start + step, end - step)


@pytest.mark.parametrize("gap", [0.02, -0.02])
def test_join_carries_lines_on_to_their_corners(model, load, gap):
    """The circle's many short edges are well under `join`, and must not merge."""
    square_of_lines(model, gap)
    angles = np.linspace(0, 2 * PI, 400, endpoint=False)
    model.add_lwpolyline(np.c_[2 + np.cos(angles), 2 + np.sin(angles)], close=True)
    with pytest.raises(DuctError, match=r"only 0.0283 apart.*--join 0.029\)\.$"):
        load()
    with pytest.warns(DuctWarning, match="Closed gaps of up to 2.8e-02"):
        assert load(join=0.029).area == pytest.approx(16 - 200 * math.sin(PI / 200), rel=1e-13)


def test_join_carries_an_arc_on_along_itself(model, load):
    model.add_arc((0, 0), 1, 1, 179.5)
    model.add_line((-1, 0), (1, 0))
    with pytest.warns(DuctWarning, match="Closed gaps"):
        section = load(join=0.05)
    assert (section.area, section.perimeter) == pytest.approx((PI / 2, 2 + PI), rel=3e-4)


def test_skipping_a_loop_with_a_gap_names_the_gap(model, load):
    model.add_circle((2, 2), 9)
    square_of_lines(model, 0.01)
    with pytest.warns(DuctWarning, match="Skipped open.*join=0.015"):
        load(ignore_open=True)


def test_a_narrow_join_closes_less_than_usual(model, load):
    square_of_lines(model, 1e-6)
    with pytest.raises(DuctError, match="is open"):
        load(join=1e-7)


def test_lines_and_arcs_that_overlap_in_part(model, load):
    for ends in ((0, 120), (100, 180), (10, 30)):
        model.add_arc((0, 0), 1, *ends)
    for ends in ((-1, 0.3), (1, -0.2)):
        model.add_line((ends[0], 0), (ends[1], 0))
    with pytest.warns(DuctWarning, match="repeat others"):
        assert measures(load()) == (PI / 2, 2 + PI)


def test_a_line_across_the_section_is_no_overlap(model, load):
    square_of_lines(model)
    model.add_line((2, 0), (2, 4))
    with pytest.warns(DuctWarning, match="Skipped open"):
        assert measures(load(ignore_open=True)) == (16, 16)


@pytest.mark.parametrize("extrusion", [1, -1])
def test_the_edges_of_a_hatch_that_stands_alone(model, load, extrusion):
    hatch = model.add_hatch(dxfattribs={"layer": "hatch", "extrusion": (0, 0, extrusion)})
    outer, oval, bow = (hatch.paths.add_edge_path() for _ in range(3))
    outer.add_arc((0, 0), 9, 0, 180, ccw=False)
    outer.add_line((-9, 0), (9, 0))
    oval.add_ellipse((4, 3), (2, 0), 0.5)
    bow.add_spline(control_points=[(-5, 1), (-4, 3), (-3, 1)], degree=2)
    bow.add_line((-3, 1), (-5, 1))
    hatch.paths.add_polyline_path([(-1, 6, 1), (1, 6, 1)])
    section = load()
    assert section.area == pytest.approx(40.5 * PI - 2 * PI - 4 / 3 - PI, rel=1e-12)
    assert "hatches were read" in section.notes[0]


@pytest.mark.parametrize("tangents", [None, [(1, 1, 0), (-1, 2, 0)]])
def test_an_open_fitted_spline_is_the_one_that_ezdxf_draws(model, load, tangents):
    spline = model.add_spline([(0, 0), (1, 2), (3, 2.5), (4, 4)])
    if tangents:
        spline.dxf.start_tangent, spline.dxf.end_tangent = tangents
    model.add_lwpolyline([(4, 4), (-3, 5), (0, 0)])
    points = [point.vec2 for point in spline.construction_tool().approximate(4000)]
    assert load().area == pytest.approx(ezdxf.math.area([*points, (-3, 5)]), rel=1e-6)


@pytest.mark.parametrize("version", ["", "0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 0 ENDSEC "])
@pytest.mark.parametrize("markers", [True, False])
def test_newer_entities_in_an_old_file_keep_their_attributes(write, version, markers):
    text = (
        f"{version}0 SECTION 2 ENTITIES 0 ELLIPSE 100 AcDbEntity 8 a 100 AcDbEllipse 10 0 11 3,0 "
        "20 0 21 0 40 0,5 0 LWPOLYLINE 100 AcDbEntity 8 b 100 AcDbPolyline 90 3 70 1 "
        "10 0 20 0 10 1 20 0 10 0 20 1 0 ENDSEC 0 EOF "
    )
    text = text if markers else re.sub(r"100 \w+ ", "", text)
    path = write("a.dxf", text.replace(" ", "\n"))
    assert [read(path).area, read(path, layer="b").area] == pytest.approx([4.5 * PI - 0.5, 0.5])


def test_a_layer_whose_name_is_escaped(doc, model, tmp_path):
    model.add_circle((0, 0), 2)
    model.add_circle((0, 0), 1, dxfattribs={"layer": "KANAL"})
    doc.saveas(path := tmp_path / "a.dxf")
    path.write_text(path.read_text().replace("KANAL", r"\U+6D41\U+8DEF"))
    assert read(path, layer="流路").area == pytest.approx(PI)


@pytest.mark.parametrize(
    ("draw", "doubt"),
    [
        (
            lambda doc, model: model.add_lwpolyline(
                [(10, 10), (410, 10), (410, 287), (10, 287)], close=True
            ),
            "frame",
        ),
        (lambda doc, model: model.add_circle((99, 99), 1, {"layer": "aid"}), "does not plot"),
        (
            lambda doc, model: model.add_circle((99, 99), 1, {"layer": "Symmetry_left"}),
            "'Symmetry_left' were read as walls",
        ),
        (
            lambda doc, model: model.add_lwpolyline(
                SQUARE, close=True, dxfattribs={"const_width": 1}
            ),
            "width was ignored",
        ),
        (lambda doc, model: setattr(doc, "units", 1), "unit, in, the drawing is 2.03 m across"),
    ],
)
def test_doubtful_walls_and_sizes_are_warned_of(doc, model, load, draw, doubt):
    doc.layers.add("aid", plot=False)
    model.add_circle((99, 99), 40)
    draw(doc, model)
    with pytest.warns(DuctWarning, match=doubt):
        assert re.search(doubt, load().notes[-1])


def test_paper_space_is_read_only_for_an_empty_model(doc, model, load):
    doc.paperspace().add_circle((0, 0), 2)
    with pytest.warns(DuctWarning, match="paper space"):
        assert load().D_h == pytest.approx(4)
    model.add_circle((0, 0), 1)
    assert load().D_h == pytest.approx(2)
    assert load().notes == ("The drawing's paper space was skipped.",)
